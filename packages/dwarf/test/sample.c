/* A little of everything that debug information describes. */
enum mode { IDLE, BUSY = 5, BROKEN = -1 };
struct node { unsigned short count; struct node *next; float weights[2][3]; };
typedef struct {
  signed char tag;
  struct node items[4];
  union { unsigned word; unsigned char bytes[4]; };
  unsigned low : 3, high : 9;
  enum mode mode;
  _Bool ready;
  double total;
} queue_t;
struct packet { int length; char data[]; };

volatile queue_t queue;
struct packet packet = {3, {1, 2, 3}};
static volatile long long hidden = 1;
int discarded_data[8] = {1};

static inline __attribute__((always_inline)) int innermost(int n) {
  queue.items[n & 3].count += n;
  return queue.tag;
}

static inline __attribute__((always_inline)) int inner(int n) {
  if (__builtin_expect(queue.ready, 0)) hidden += innermost(n + 1);
  return innermost(n) * 3;
}

int discarded_before(int n) {
  for (int i = 0; i < n; i++) discarded_data[i & 7] += inner(i);
  return n;
}

__attribute__((section(".text.first"), noinline)) int first(int n) {
  static volatile int calls;
  return calls++ + packet.data[n];
}

int discarded_after(int n) {
  return inner(n) + inner(discarded_data[n]);
}

__attribute__((noinline)) int second(int n) {
  static volatile int calls;
  volatile int local[40];
  for (int i = 0; i < n; i++) local[i] = inner(first(i));
  return calls++ + local[1];
}

void _start(void) {
  for (;;) queue.word = second(queue.high);
}
