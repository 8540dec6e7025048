/* Runs the generated filter of examples/pmsm_any_speed.yaml against the motor's own equations, with
 * hostile requests at s = 1. The speed moves within each sample too, and the currents are
 * integrated in 16 Runge-Kutta steps a sample. Nothing here comes from the library.
 * Usage: turning_motor STEPS LEAST_RPM MOST_RPM [SAMPLES.bin] */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "safety.h"

enum { SUBSTEPS = 16, SIDES = 12 };
static const double PI = 3.14159265358979323846;
static const double LD = 0.37e-3, LQ = 1.2e-3, RS = 0.018, FLUX = 0.066, DT = 150e-6;
static const double AMPERES = 240, VOLTS = 60, RPM_A_SAMPLE = 6;

static double uniform(void) {
  static unsigned long long state = 1;
  state = state * 6364136223846793005ULL + 1442695040888963407ULL;
  return ldexp((double)(state >> 11), -53);
}

/* The multiple of the regular polygon in the disc that holds the point on its edge. */
static double share(double first, double second, double radius) {
  double most = 0;
  for (int side = 0; side < SIDES; ++side) {
    const double angle = PI * (2 * side + 1) / SIDES;
    most = fmax(most, first * cos(angle) + second * sin(angle));
  }
  return isfinite(first + second) ? most / (radius * cos(PI / SIDES)) : INFINITY;
}

/* The slope at `i + time * way`. */
static void slope(const double* i, double time, const double* way, const safety_real* u, double rpm,
                  double* out) {
  const double d = i[0] + time * way[0], q = i[1] + time * way[1], w = 3 * rpm * PI / 30;
  out[0] = (u[0] - RS * d + w * LQ * q) / LD;
  out[1] = (u[1] - RS * q - w * LD * d - w * FLUX) / LQ;
}

static void advance(double* i, const safety_real* u, double rpm, double change) {
  const double time = DT / SUBSTEPS, part = change / SUBSTEPS;
  for (int k = 0; k < SUBSTEPS; ++k, rpm += part) {
    double a[2], b[2], c[2], d[2];
    slope(i, 0, i, u, rpm, a);
    slope(i, time / 2, a, u, rpm + part / 2, b);
    slope(i, time / 2, b, u, rpm + part / 2, c);
    slope(i, time, c, u, rpm + part, d);
    for (int j = 0; j < 2; ++j) i[j] += time * (a[j] + 2 * b[j] + 2 * c[j] + d[j]) / 6;
  }
}

int main(int count, char** arguments) {
  static safety_workspace work;
  const long steps = atol(arguments[1]);
  const double least = atof(arguments[2]), most = atof(arguments[3]);
  FILE* samples = count > 4 ? fopen(arguments[4], "wb") : NULL;
  double i[2] = {0, 0}, rpm = 0, way = 1, peak = 0, least_h = 1, slowest = 0, fastest = 0;
  safety_real sample[6], u[2], h;
  long violations = 0, reversals = 0, statuses[6] = {0};
  safety_init(&work);
  for (long k = 0, hold = 0, run = 0; k < steps; ++k) {
    if (--hold < 0) {
      const double size = VOLTS * (uniform() < 0.1 ? 1e12 : 4 * uniform());
      for (int j = 0; j < 2; ++j) sample[3 + j] = (safety_real)(size * (2 * uniform() - 1));
      hold = (long)(exp2(10 * uniform()) * uniform());
    }
    sample[0] = (safety_real)i[0];
    sample[1] = (safety_real)i[1];
    sample[2] = (safety_real)rpm;
    sample[5] = 1;
    if (samples != NULL) fwrite(sample, sizeof sample, 1, samples);
    ++statuses[safety_step(&work, sample, sample + 3, 1, u, &h)];
    least_h = fmin(least_h, h);

    /* Always at the full rate: it turns back at the ends, and after 1 to 4,096 samples. */
    if (--run < 0 || rpm == (way > 0 ? most : least)) {
      way = -way;
      run = (long)exp2(12 * uniform());
      ++reversals;
    }
    const double next = fmax(least, fmin(most, rpm + way * RPM_A_SAMPLE));
    advance(i, u, rpm, next - rpm);
    rpm = next;
    slowest = fmin(slowest, rpm);
    fastest = fmax(fastest, rpm);
    peak = fmax(peak, share(i[0], i[1], AMPERES));
    violations += share(i[0], i[1], AMPERES) > 1 || share(u[0], u[1], VOLTS) > 1;
  }
  if (samples != NULL) fclose(samples);
  printf(
      "{\"violations\": %ld, \"peak\": %.17g, \"least_h\": %.17g, \"best_efforts\": %ld, "
      "\"solver_limits\": %ld, \"reversals\": %ld, \"speeds\": [%g, %g]}\n",
      violations, peak, least_h, statuses[safety_BEST_EFFORT], statuses[safety_SOLVER_LIMIT],
      reversals, slowest, fastest);
  return 0;
}
