/* The C library's qsort, printf and scanf: sort a ledger three ways, format it and read it back. */
#include "guest.h"

enum { ENTRIES = 120 };

typedef struct {
  char name[16];
  int account;
  long cents;
  unsigned day;
} Entry;

static Entry entries[ENTRIES];

/* Every order falls back on the account, which is unique, so the result does not depend on how qsort breaks ties. */
static int by_account(const void *a, const void *b) {
  return ((const Entry *)a)->account - ((const Entry *)b)->account;
}

static int by_name(const void *a, const void *b) {
  int order = strcmp(((const Entry *)a)->name, ((const Entry *)b)->name);
  return order ? order : by_account(a, b);
}

static int by_amount(const void *a, const void *b) {
  long left = ((const Entry *)a)->cents, right = ((const Entry *)b)->cents;
  return left == right ? by_account(a, b) : left < right ? -1 : 1;
}

static void invent_entries(void) {
  static const char *const parts[] = {"bolt", "cable", "diode", "fuse", "gear", "lamp", "motor", "relay", "valve"};
  for (int i = 0; i < ENTRIES; i++) {
    Entry *entry = &entries[i];
    const char *part = parts[random_below(COUNT_OF(parts))];
    snprintf(entry->name, sizeof entry->name, "%s-%02x", part, (unsigned)random_below(256));
    entry->account = random_below(5000) * ENTRIES + i;
    entry->cents = (long)random_below(60000) * 17 - 300000;
    entry->day = random_below(360);
  }
}

static void print_statement(void) {
  char line[96], name[16];
  long balance = 0;
  for (int i = 0; i < ENTRIES; i++) {
    const Entry *entry = &entries[i];
    balance += entry->cents;
    int length = snprintf(line, sizeof line, "%-12s %08d %02u/%02u %+9ld", entry->name, entry->account,
                          entry->day / 30 + 1, entry->day % 30 + 1, entry->cents);
    if (i % 8 == 7) {
      int account;
      length += snprintf(line + length, sizeof line - length, " %12.2f", balance / 100.0);
      require(sscanf(line, "%15s %d", name, &account) == 2 && account == entry->account, "a line reads back");
    }
    fold_bytes(line, length);
  }
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    invent_entries();
    qsort(entries, ENTRIES, sizeof(Entry), by_account);
    fold(entries[ENTRIES / 2].account);
    qsort(entries, ENTRIES, sizeof(Entry), by_amount);
    fold(entries[ENTRIES / 2].cents);
    qsort(entries, ENTRIES, sizeof(Entry), by_name);
    print_statement();
  }
  return report("ledger");
}
