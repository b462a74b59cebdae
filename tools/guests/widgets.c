/* Virtual calls as a C++ compiler makes them: a tree of small objects of six classes, with a visitor and listeners. */
#include "guest.h"

enum { MAX_WIDGETS = 400, MAX_CHILDREN = 4, DEPTH = 4, FRAMES = 12 };

typedef struct Widget Widget;
typedef void Visitor(Widget *widget);

typedef struct {
  uint32_t (*width)(const Widget *self);
  void (*handle)(Widget *self, uint32_t event);
  void (*accept)(Widget *self, Visitor *visit);
} Class;

struct Widget {
  const Class *class;
  Visitor *listener;
  uint32_t value, child_count;
  Widget *children[MAX_CHILDREN];
};

static Widget pool[MAX_WIDGETS];
static uint32_t pool_used, changes;

static uint32_t label_width(const Widget *self) { return 6 * (self->value & 15); }
static uint32_t toggle_width(const Widget *self) { return self->value & 1 ? 24 : 20; }
static uint32_t slider_width(const Widget *self) { return 40 + (self->value >> 2 & 63); }
static uint32_t border_width(const Widget *self) { return self->children[0]->class->width(self->children[0]) + 2; }

static uint32_t row_width(const Widget *self) {
  uint32_t sum = 0;
  for (uint32_t i = 0; i < self->child_count; i++) sum += self->children[i]->class->width(self->children[i]);
  return sum;
}

static uint32_t column_width(const Widget *self) {
  uint32_t most = 0;
  for (uint32_t i = 0; i < self->child_count; i++) {
    uint32_t width = self->children[i]->class->width(self->children[i]);
    if (width > most) most = width;
  }
  return most;
}

static void label_handle(Widget *self, uint32_t event) { self->value += event >> 30; }

static void toggle_handle(Widget *self, uint32_t event) {
  self->value ^= event & 1;
  self->listener(self);
}

static void slider_handle(Widget *self, uint32_t event) {
  self->value = (self->value * 3 + (event & 255)) / 4;
  if (self->value > 128) self->listener(self);
}

static void group_handle(Widget *self, uint32_t event) {
  for (uint32_t i = 0; i < self->child_count; i++) self->children[i]->class->handle(self->children[i], event + i);
}

static void leaf_accept(Widget *self, Visitor *visit) { visit(self); }

static void group_accept(Widget *self, Visitor *visit) {
  for (uint32_t i = 0; i < self->child_count; i++) self->children[i]->class->accept(self->children[i], visit);
  visit(self);
}

static const Class leaves[] = {
    {label_width, label_handle, leaf_accept},
    {toggle_width, toggle_handle, leaf_accept},
    {slider_width, slider_handle, leaf_accept},
};

static const Class groups[] = {
    {border_width, group_handle, group_accept},
    {row_width, group_handle, group_accept},
    {column_width, group_handle, group_accept},
};

static void count_change(Widget *widget) { changes += widget->value; }
static void paint(Widget *widget) { fold(widget->class->width(widget)); }
static void fade(Widget *widget) { widget->value -= widget->value >> 3; }

static Visitor *const visitors[] = {count_change, paint, fade};

static Widget *build(int depth) {
  Widget *widget = &pool[pool_used++];
  widget->class = depth > 0 ? &groups[random_below(COUNT_OF(groups))] : &leaves[random_below(COUNT_OF(leaves))];
  widget->listener = visitors[random_below(COUNT_OF(visitors))];
  widget->value = random_below(256);
  widget->child_count = depth > 0 ? 2 + random_below(MAX_CHILDREN - 1) : 0;
  for (uint32_t i = 0; i < widget->child_count; i++) widget->children[i] = build(depth - 1);
  return widget;
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    pool_used = 0;
    Widget *root = build(DEPTH);
    for (int frame = 0; frame < FRAMES; frame++) {
      root->class->handle(root, random_word());
      root->class->accept(root, visitors[frame % COUNT_OF(visitors)]);
    }
    fold(changes);
  }
  return report("widgets");
}
