/* Soft single precision: a ray tracer with spheres, shadows and reflections. */
#include <math.h>

#include "guest.h"

enum { SIZE = 12, BOUNCES = 3 };

typedef struct {
  float x, y, z;
} Vector;

typedef struct {
  Vector centre;
  float radius, shade, mirror;
} Sphere;

static Sphere scene[] = {
    {{0, -101, 4}, 100, 0.6f, 0.1f},
    {{0, 0, 4}, 1, 0.9f, 0.5f},
    {{-1.8f, -0.3f, 3.5f}, 0.7f, 0.4f, 0.3f},
    {{1.6f, -0.5f, 3}, 0.5f, 0.8f, 0},
    {{0.5f, 1.8f, 5}, 0.8f, 0.7f, 0.7f},
};

static float dot(Vector a, Vector b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static Vector along(Vector from, Vector direction, float distance) {
  return (Vector){from.x + direction.x * distance, from.y + direction.y * distance, from.z + direction.z * distance};
}

static Vector between(Vector from, Vector to) {
  return (Vector){to.x - from.x, to.y - from.y, to.z - from.z};
}

static Vector unit(Vector v) {
  float scale = 1 / sqrtf(dot(v, v));
  return (Vector){v.x * scale, v.y * scale, v.z * scale};
}

static const Sphere *nearest_hit(Vector origin, Vector direction, float *distance) {
  const Sphere *nearest = NULL;
  *distance = 1e9f;
  for (const Sphere *sphere = scene; sphere < scene + COUNT_OF(scene); sphere++) {
    Vector offset = between(origin, sphere->centre);
    float middle = dot(offset, direction);
    float discriminant = middle * middle - dot(offset, offset) + sphere->radius * sphere->radius;
    if (discriminant < 0) continue;
    float entry = middle - sqrtf(discriminant);
    if (entry > 1e-3f && entry < *distance) {
      *distance = entry;
      nearest = sphere;
    }
  }
  return nearest;
}

static float trace(Vector origin, Vector direction, Vector lamp, int bounces) {
  float distance;
  const Sphere *sphere = nearest_hit(origin, direction, &distance);
  if (!sphere) return 0.2f + 0.1f * direction.y;

  Vector point = along(origin, direction, distance);
  Vector normal = unit(between(sphere->centre, point)), to_lamp = unit(between(point, lamp));
  Vector reflected = along(direction, normal, -2 * dot(direction, normal));
  float light = 0.05f, facing = dot(normal, to_lamp);
  if (facing > 0 && !nearest_hit(point, to_lamp, &distance)) {
    light += sphere->shade * facing + 0.4f * powf(fmaxf(dot(reflected, to_lamp), 0), 12);
  }
  if (bounces > 0 && sphere->mirror > 0) light += sphere->mirror * trace(point, reflected, lamp, bounces - 1);
  return light;
}

int main(int argc, char **argv) {
  int frames = repeat_count(argc, argv);
  for (int frame = 0; frame < frames; frame++) {
    float angle = (frame % 63) * 0.1f;
    Vector lamp = {5 * cosf(angle), 6, 5 * sinf(angle)};
    for (int row = 0; row < SIZE; row++) {
      for (int column = 0; column < SIZE; column++) {
        Vector ray = unit((Vector){(column + 0.5f) / SIZE - 0.5f, 0.5f - (row + 0.5f) / SIZE, 0.8f});
        fold((uint32_t)(255 * fminf(trace((Vector){0, 0, 0}, ray, lamp, BOUNCES), 1)));
      }
    }
  }
  return report("raytrace");
}
