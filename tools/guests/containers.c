/* Pointer chasing and malloc: count keys in a growing hash table, then keep them in order in an AVL tree. */
#include "guest.h"

enum { OPERATIONS = 600 };

typedef struct Entry {
  struct Entry *next;
  uint32_t hash, count;
  char key[];
} Entry;

typedef struct {
  Entry **buckets;
  size_t capacity, size;
} Table;

typedef struct Node {
  struct Node *child[2];
  Entry *entry;
  int height;
} Node;

static void *allocate(size_t size) {
  void *block = calloc(1, size);
  require(block != NULL, "there is enough memory");
  return block;
}

static void resize(Table *table, size_t capacity) {
  Entry **buckets = allocate(capacity * sizeof *buckets);
  for (size_t i = 0; i < table->capacity; i++) {
    for (Entry *entry = table->buckets[i], *next; entry; entry = next) {
      next = entry->next;
      entry->next = buckets[entry->hash % capacity];
      buckets[entry->hash % capacity] = entry;
    }
  }
  free(table->buckets);
  table->buckets = buckets;
  table->capacity = capacity;
}

static uint32_t hash_of(const char *key) {
  uint32_t hash = 0;
  while (*key) hash = hash * 31 + *key++;
  return hash;
}

/* The link that points at the key's entry, or the null link at the end of its chain. */
static Entry **find(Table *table, const char *key, uint32_t hash) {
  Entry **link = &table->buckets[hash % table->capacity];
  while (*link && ((*link)->hash != hash || strcmp((*link)->key, key))) link = &(*link)->next;
  return link;
}

static void count_key(Table *table, const char *key) {
  if (table->size >= table->capacity) resize(table, 2 * table->capacity + 1);
  uint32_t hash = hash_of(key);
  Entry **link = find(table, key, hash);
  if (!*link) {
    *link = allocate(sizeof(Entry) + strlen(key) + 1);
    (*link)->hash = hash;
    strcpy((*link)->key, key);
    table->size++;
  }
  (*link)->count++;
}

static void forget_key(Table *table, const char *key) {
  Entry **link = find(table, key, hash_of(key)), *entry = *link;
  if (!entry) return;
  *link = entry->next;
  table->size--;
  free(entry);
}

static int height(const Node *node) {
  return node ? node->height : 0;
}

static Node *remeasure(Node *node) {
  int left = height(node->child[0]), right = height(node->child[1]);
  node->height = 1 + (left > right ? left : right);
  return node;
}

static Node *lift(Node *node, int side) {
  Node *child = node->child[side];
  node->child[side] = child->child[!side];
  child->child[!side] = remeasure(node);
  return remeasure(child);
}

static Node *insert(Node *node, Entry *entry) {
  if (!node) {
    node = allocate(sizeof *node);
    node->entry = entry;
    return remeasure(node);
  }
  int side = strcmp(entry->key, node->entry->key) > 0;
  Node *child = node->child[side] = insert(node->child[side], entry);
  if (height(child) - height(node->child[!side]) < 2) return remeasure(node);
  if (height(child->child[!side]) > height(child->child[side])) node->child[side] = lift(child, !side);
  return lift(node, side);
}

static void drain_in_order(Node *node) {
  if (!node) return;
  drain_in_order(node->child[0]);
  fold(node->entry->hash + node->entry->count);
  drain_in_order(node->child[1]);
  free(node->entry);
  free(node);
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    Table table = {0};
    resize(&table, 7);
    for (int i = 0; i < OPERATIONS; i++) {
      char key[12] = {0};
      for (int length = 2 + random_below(1 + random_below(9)); length > 0;) key[--length] = 'a' + random_below(6);
      if (random_below(5)) count_key(&table, key);
      else forget_key(&table, key);
    }
    Node *tree = NULL;
    for (size_t i = 0; i < table.capacity; i++) {
      for (Entry *entry = table.buckets[i]; entry; entry = entry->next) tree = insert(tree, entry);
    }
    fold(height(tree));
    drain_in_order(tree);
    free(table.buckets);
  }
  return report("containers");
}
