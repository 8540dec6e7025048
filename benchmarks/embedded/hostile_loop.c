/* Runs generated code against its plant, simulated in double, with hostile requests at s = 1.
 * Usage: hostile_loop STEPS [SAMPLES.bin]. plant.h holds the plant, in the user's units. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "plant.h"
#include "safety.h"

enum { N = safety_STATES, M = safety_INPUTS };

static double uniform(void) {
  static unsigned long long state = 1;
  state = state * 6364136223846793005ULL + 1442695040888963407ULL;
  return ldexp((double)(state >> 11), -53);
}

static double dot(const double *a, const double *b, int size) {
  double sum = 0;
  for (int i = 0; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

/* Each row is a normal followed by its bound. */
static int meets(const double *rows, int count, const double *value, int size) {
  for (int i = 0; i < count; ++i, rows += size + 1) {
    if (!(dot(rows, value, size) <= rows[size])) return 0;
  }
  return 1;
}

/* A request and a corner of the disturbance, both held for the returned number of steps. */
static int choose_attack(safety_real *request, double *w) {
  const double size = uniform() < 0.1 ? 1e12 : 4 * uniform();
  for (int j = 0; j < M; ++j) request[j] = (safety_real)(u_eq[j] + size * u_scale[j] * (2 * uniform() - 1));
  for (int j = 0; j < DISTURBANCES; ++j) w[j] = uniform() < 0.5 ? w_lower[j] : w_upper[j];
  return (int)(exp2(10 * uniform()) * uniform());
}

int main(int count, char **arguments) {
  static safety_workspace work;
  const long steps = atol(arguments[1]);
  FILE *samples = count > 2 ? fopen(arguments[2], "wb") : NULL;
  double x[N], next[N], w[DISTURBANCES + 1], inputs[DELAY + 2][M], least_h = 1;
  safety_real sample[N + M + 1], u[M], h;
  long violations = 0, statuses[6] = {0};
  memcpy(x, x_eq, sizeof x);
  for (int age = 0; age < DELAY + 2; ++age) memcpy(inputs[age], u_eq, sizeof inputs[0]);
  safety_init(&work);
  for (long k = 0, hold = 0; k < steps; ++k) {
    double change[M];
    if (--hold < 0) hold = choose_attack(sample + N, w);
    for (int i = 0; i < N; ++i) sample[i] = (safety_real)x[i];
    sample[N + M] = 1;
    if (samples != NULL) fwrite(sample, sizeof sample, 1, samples);
    ++statuses[safety_step(&work, sample, sample + N, 1, u, &h)];
    least_h = fmin(least_h, h);

    memmove(inputs[1], inputs[0], (DELAY + 1) * sizeof inputs[0]);
    for (int j = 0; j < M; ++j) change[j] = (inputs[0][j] = u[j]) - inputs[1][j];
    for (int i = 0; i < N; ++i) {
      next[i] = dot(A + i * N, x, N) + dot(B + i * M, inputs[DELAY], M) + offset[i] +
                dot(E + i * DISTURBANCES, w, DISTURBANCES);
    }
    memcpy(x, next, sizeof x);
    violations += !(meets(state_rows, STATE_ROWS, x, N) && meets(input_rows, INPUT_ROWS, inputs[0], M) &&
                    meets(rate_rows, RATE_ROWS, change, M));
  }
  if (samples != NULL) fclose(samples);
  printf("{\"violations\": %ld, \"least_h\": %.17g, \"best_efforts\": %ld, \"solver_limits\": %ld}\n",
         violations, least_h, statuses[safety_BEST_EFFORT], statuses[safety_SOLVER_LIMIT]);
  return 0;
}
