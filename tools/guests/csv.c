/* The C library's strings, heap and floating-point text: write a table, split it into records, sort and search them. */
#include <ctype.h>

#include "guest.h"

enum { ROWS = 40 };

typedef struct {
  char *place;
  unsigned long serial;
  double reading;
} Record;

static char *append(char *text, const char *more) {
  size_t length = strlen(text);
  text = realloc(text, length + strlen(more) + 1);
  require(text != NULL, "the heap has room");
  strcat(text + length, more);
  return text;
}

static char *write_table(void) {
  static const char *const sites[] = {"Boiler", "Cellar", "Dock", "Hangar", "Kiln", "Loft", "Pump House", "Yard"};
  static const char *const formats[] = {"%.3f\n", "%.6e\n", "%g\n", "%.15g\n"};
  char *table = calloc(1, 1), field[64];
  for (int row = 0; row < ROWS; row++) {
    const char *site = sites[random_below(COUNT_OF(sites))];
    unsigned bay = random_below(40);
    snprintf(field, sizeof field, "%s/bay %u,%#x,", site, bay, (unsigned)random_below(60000) * ROWS + row);
    table = append(table, field);
    double reading = random_below(65536);
    snprintf(field, sizeof field, formats[row % COUNT_OF(formats)], reading / (1 + random_below(999)));
    table = append(table, field);
  }
  return table;
}

static Record *read_record(char *line) {
  Record *record = malloc(sizeof *record);
  size_t length = strcspn(line, ",");
  record->place = strndup(line, length);
  for (char *letter = record->place; *letter; letter++) *letter = tolower((unsigned char)*letter);
  record->serial = strtoul(line + length + 1, NULL, 0);
  record->reading = strtod(strrchr(line, ',') + 1, NULL);
  return record;
}

/* Serial numbers are unique, so the result does not depend on how qsort breaks ties. */
static int by_place(const void *a, const void *b) {
  const Record *left = *(Record *const *)a, *right = *(Record *const *)b;
  int order = strcmp(left->place, right->place);
  return order ? order : (left->serial > right->serial) - (left->serial < right->serial);
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    Record *records[ROWS];
    char *table = write_table();
    int count = 0;
    for (char *line = strtok(table, "\n"); line; line = strtok(NULL, "\n")) records[count++] = read_record(line);
    require(count == ROWS, "every row reads back");
    free(table);

    qsort(records, ROWS, sizeof *records, by_place);
    for (int row = 0; row < ROWS; row++) {
      Record **found = bsearch(&records[row], records, ROWS, sizeof *records, by_place);
      require(found == &records[row], "a sorted record is found");
      fold(strstr(records[row]->place, "bay 1") != NULL);
      fold_bytes(&records[row]->reading, sizeof(double));
    }
    for (int row = 0; row < ROWS; row++) {
      free(records[row]->place);
      free(records[row]);
    }
  }
  return report("csv");
}
