/* Soft double precision and libm: planets around a star, integrated by the leapfrog method. */
#include <math.h>

#include "guest.h"

enum { BODIES = 7, STEPS = 10 };

typedef struct {
  double position[3], velocity[3], mass;
} Body;

static Body bodies[BODIES];

static void place_in_orbits(void) {
  bodies[0].mass = 1;
  for (int i = 1; i < BODIES; i++) {
    double radius = 0.4 * pow(1.7, i), phase = random_below(6283) / 1000.0, speed = 1 / sqrt(radius);
    bodies[i] = (Body){
        .position = {radius * cos(phase), radius * sin(phase), 0.01 * i},
        .velocity = {-speed * sin(phase), speed * cos(phase), 0},
        .mass = 1e-6 * exp(i * 0.5),
    };
  }
}

static double separation(const Body *a, const Body *b, double offset[3]) {
  double square = 0;
  for (int axis = 0; axis < 3; axis++) {
    offset[axis] = b->position[axis] - a->position[axis];
    square += offset[axis] * offset[axis];
  }
  return sqrt(square);
}

static void kick(double dt) {
  for (Body *a = bodies; a < bodies + BODIES; a++) {
    for (Body *b = a + 1; b < bodies + BODIES; b++) {
      double offset[3], distance = separation(a, b, offset), pull = dt / (distance * distance * distance);
      for (int axis = 0; axis < 3; axis++) {
        a->velocity[axis] += offset[axis] * b->mass * pull;
        b->velocity[axis] -= offset[axis] * a->mass * pull;
      }
    }
  }
}

static void drift(double dt) {
  for (Body *body = bodies; body < bodies + BODIES; body++) {
    for (int axis = 0; axis < 3; axis++) body->position[axis] += body->velocity[axis] * dt;
  }
}

static double energy(void) {
  double total = 0, offset[3];
  for (Body *a = bodies; a < bodies + BODIES; a++) {
    for (int axis = 0; axis < 3; axis++) total += 0.5 * a->mass * a->velocity[axis] * a->velocity[axis];
    for (Body *b = a + 1; b < bodies + BODIES; b++) total -= a->mass * b->mass / separation(a, b, offset);
  }
  return total;
}

int main(int argc, char **argv) {
  place_in_orbits();
  double initial = energy();
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    for (int step = 0; step < STEPS; step++) {
      drift(0.005);
      kick(0.01);
      drift(0.005);
    }
    for (int i = 1; i < BODIES; i++) fold((int32_t)(1e3 * atan2(bodies[i].position[1], bodies[i].position[0])));
  }
  require(fabs(energy() / initial - 1) < 1e-3, "energy is conserved");
  /* The last bits are left out, since libgcc and newlib round a few results otherwise than the host does. */
  for (Body *body = bodies; body < bodies + BODIES; body++) {
    for (int axis = 0; axis < 3; axis++) fold((int32_t)(1e6 * body->position[axis]));
  }
  return report("nbody");
}
