/* Prints the mean and the worst time of a step over samples.bin in microseconds, as
 * setcbf_benchmarks takes them: each step's least time over several passes from a fresh workspace.
 * Usage: time_steps PASSES */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "safety.h"

enum { MOST = 20000, WIDTH = safety_STATES + safety_INPUTS + 1 };

static double microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)(now.tv_sec % 1000) * 1e6 + (double)now.tv_nsec / 1e3;
}

int main(int given, char **arguments) {
  static safety_workspace work __attribute__((aligned(64)));
  static safety_real samples[MOST][WIDTH];
  static double least[MOST];
  FILE *file = fopen("samples.bin", "rb");
  if (given != 2 || file == NULL) return 1;
  const int count = (int)fread(samples, sizeof samples[0], MOST, file);
  double total = 0, worst = 0;
  for (int pass = 0; pass < atoi(arguments[1]); ++pass) {
    safety_init(&work);
    for (int k = 0; k < count; ++k) {
      safety_real u[safety_INPUTS], h;
      const double start = microseconds();
      safety_step(&work, samples[k], samples[k] + safety_STATES, samples[k][WIDTH - 1], u, &h);
      const double taken = microseconds() - start;
      if (pass == 0 || taken < least[k]) least[k] = taken;
    }
  }
  for (int k = 0; k < count; ++k) {
    total += least[k];
    if (least[k] > worst) worst = least[k];
  }
  printf("%g %g\n", total / count, worst);
  return 0;
}
