/* Shortest paths by Dijkstra's method, checked by Bellman and Ford's. It stands for debug builds, so is timed at -O0. */
#include "guest.h"

enum { TOWNS = 200, ROADS_EACH = 4, FAR = 1 << 30 };

typedef struct {
  int town, distance;
} Leg;

static Leg roads[TOWNS][ROADS_EACH];
static Leg heap[TOWNS * ROADS_EACH + 1];
static int heap_size;

static int is_nearer(int a, int b) {
  return heap[a].distance < heap[b].distance;
}

static void exchange(int a, int b) {
  Leg kept = heap[a];
  heap[a] = heap[b];
  heap[b] = kept;
}

static void push(Leg leg) {
  int at = heap_size++;
  heap[at] = leg;
  for (; at > 0 && is_nearer(at, (at - 1) / 2); at = (at - 1) / 2) exchange(at, (at - 1) / 2);
}

static Leg pop(void) {
  exchange(0, --heap_size);
  for (int at = 0, child = 1; child < heap_size; at = child, child = 2 * at + 1) {
    if (child + 1 < heap_size && is_nearer(child + 1, child)) child++;
    if (!is_nearer(child, at)) break;
    exchange(at, child);
  }
  return heap[heap_size];
}

static int relax(int *distances, int from, const Leg *road) {
  if (distances[from] + road->distance >= distances[road->town]) return 0;
  distances[road->town] = distances[from] + road->distance;
  return 1;
}

static void dijkstra(int *distances) {
  push((Leg){0, 0});
  while (heap_size > 0) {
    Leg nearest = pop();
    if (nearest.distance > distances[nearest.town]) continue;
    for (int i = 0; i < ROADS_EACH; i++) {
      const Leg *road = &roads[nearest.town][i];
      if (relax(distances, nearest.town, road)) push((Leg){road->town, distances[road->town]});
    }
  }
}

static void bellman_ford(int *distances) {
  for (int changed = 1; changed;) {
    changed = 0;
    for (int town = 0; town < TOWNS; town++) {
      for (int i = 0; i < ROADS_EACH; i++) changed |= relax(distances, town, &roads[town][i]);
    }
  }
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    int first[TOWNS], second[TOWNS];
    for (int town = 0; town < TOWNS; town++) {
      first[town] = second[town] = town == 0 ? 0 : FAR;
      for (int i = 0; i < ROADS_EACH; i++) {
        roads[town][i].town = random_below(TOWNS);
        roads[town][i].distance = 1 + random_below(100);
      }
    }
    dijkstra(first);
    bellman_ford(second);
    require(memcmp(first, second, sizeof first) == 0, "the two methods agree");
    for (int town = 0; town < TOWNS; town++) fold(first[town]);
  }
  return report("routes");
}
