/* Text: write a JSON document, parse it by recursive descent, and walk the tree. */
#include <ctype.h>

#include "guest.h"

#ifndef __NEWLIB__
/* The host's library lacks this. */
static char *itoa(int value, char *text, int base) {
  char *end = text + (value < 0);
  text[0] = '-';
  for (int rest = value; rest / base != 0; rest /= base) end++;
  end[1] = 0;
  do *end-- = '0' + abs(value % base);
  while (value /= base);
  return text;
}
#endif

typedef enum { NOTHING, BOOLEAN, NUMBER, STRING, ARRAY, OBJECT } Kind;

typedef struct Value {
  Kind kind;
  long number;
  const char *key, *string;
  struct Value *first, *next;
} Value;

static char document[32768], *cursor;
static Value values[2048];
static size_t value_count;

static void append(const char *text) {
  size_t length = strlen(text);
  require(cursor + length < document + sizeof document, "the document fits");
  memcpy(cursor, text, length + 1);
  cursor += length;
}

static void write_value(int depth) {
  static const char *const keys[] = {"\"id\": ", "\"name\": ", "\"sensors\":", "\"enabled\" : ", "\"threshold\": "};
  static const char *const scalars[] = {
      "true", "false", "null", "\"north inlet\"", "\"line one\\nline two\"", "\"a \\\"quoted\\\" word\"",
      "\"\\u0041\\u007a\\tcalibrated\"", "\"/dev/sensor/temperature\"",
  };
  char digits[12];
  int choice = depth == 0 ? 0 : depth < 3 ? random_below(6) : 2 + random_below(4);
  if (choice < 2) {
    append(choice ? "[" : "{\n  ");
    for (int left = depth == 0 ? 40 : random_below(7); left > 0; left--) {
      if (!choice) append(keys[random_below(COUNT_OF(keys))]);
      write_value(depth + 1);
      if (left > 1) append(choice ? ", " : ",\n  ");
    }
    append(choice ? "]" : "\n}");
  } else {
    append(choice < 4 ? itoa((int)random_below(60000) - 9000, digits, 10) : scalars[random_below(COUNT_OF(scalars))]);
  }
}

static int accept(char expected) {
  while (isspace((unsigned char)*cursor)) cursor++;
  if (*cursor != expected) return 0;
  cursor++;
  return 1;
}

static int accept_word(const char *word) {
  size_t length = strlen(word);
  if (strncmp(cursor, word, length)) return 0;
  cursor += length;
  return 1;
}

static char parse_escape(void) {
  int code = 0;
  switch (*cursor++) {
    case 'b': return '\b';
    case 'f': return '\f';
    case 'n': return '\n';
    case 'r': return '\r';
    case 't': return '\t';
    case 'u':
      for (int i = 0; i < 4; i++) {
        unsigned char digit = *cursor++;
        code = code * 16 + (isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10);
      }
      return code;
    default: return cursor[-1];
  }
}

/* Unescapes in place, which is safe because the result is never longer than the source. */
static const char *parse_string(void) {
  char *start = cursor, *end = cursor;
  for (char next; (next = *cursor++) != '"';) *end++ = next == '\\' ? parse_escape() : next;
  *end = 0;
  return start;
}

static Value *parse_value(void);

static void parse_members(Value *container, Kind kind, char closer) {
  container->kind = kind;
  if (accept(closer)) return;
  Value **link = &container->first;
  do {
    const char *key = NULL;
    if (kind == OBJECT) {
      require(accept('"'), "a key starts a member");
      key = parse_string();
      require(accept(':'), "a colon follows a key");
    }
    *link = parse_value();
    (*link)->key = key;
    link = &(*link)->next;
  } while (accept(','));
  require(accept(closer), "a container is closed");
}

static Value *parse_value(void) {
  require(value_count < COUNT_OF(values), "the tree fits");
  Value *value = &values[value_count++];
  *value = (Value){.kind = NOTHING};
  if (accept('{')) parse_members(value, OBJECT, '}');
  else if (accept('[')) parse_members(value, ARRAY, ']');
  else if (accept('"')) *value = (Value){.kind = STRING, .string = parse_string()};
  else if (*cursor == '-' || isdigit((unsigned char)*cursor)) {
    *value = (Value){.kind = NUMBER, .number = strtol(cursor, &cursor, 10)};
  } else if (accept_word("true")) *value = (Value){.kind = BOOLEAN, .number = 1};
  else if (accept_word("false")) value->kind = BOOLEAN;
  else require(accept_word("null"), "a value is valid");
  return value;
}

static void walk(const Value *value) {
  for (; value; value = value->next) {
    fold(value->kind + value->number);
    if (value->key && !strcmp(value->key, "name") && value->string) fold_bytes(value->string, strlen(value->string));
    walk(value->first);
  }
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    cursor = document;
    write_value(0);
    cursor = document;
    value_count = 0;
    walk(parse_value());
  }
  return report("json");
}
