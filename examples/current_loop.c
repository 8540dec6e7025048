/* A motor's current loop with a generated safety filter, run here against a model of the motor.
 *
 *   setcbf design examples/pmsm.yaml -o pmsm.json
 *   setcbf codegen pmsm.json -o motor --name motor --precision float
 */
#include <math.h>
#include <stdio.h>

#include "motor.h"

/* The board's drivers. A stand-in for each follows below. */
static void read_currents(float current[2]);
static void write_voltages(const float voltage[2]);
static void switch_off(void);

static const float reference[2] = {-300.0f, 150.0f}; /* More than the motor may carry. */

static motor_workspace safety;
static volatile float tuning = motor_DEFAULT_S; /* May be changed while the drive runs. */
static float integral[2];

static void current_loop_interrupt(void) {
  float current[2], request[2], voltage[2], h;
  read_currents(current);
  for (int i = 0; i < 2; ++i) request[i] = 1.0f * (reference[i] - current[i]) + integral[i];

  const int status = motor_step(&safety, current, request, tuning, voltage, &h);
  if (status == motor_BAD_STATE) {
    switch_off(); /* The sensor has failed, and nothing is guaranteed without it. */
    return;
  }
  write_voltages(voltage);

  /* The integrators rest while the filter steps in, so that they do not wind up. */
  if (status != motor_PASSED) return;
  for (int i = 0; i < 2; ++i) integral[i] += 0.02f * (reference[i] - current[i]);
}

static double i_d, i_q;
static int running = 1;

static void read_currents(float current[2]) {
  current[0] = (float)i_d;
  current[1] = (float)i_q;
}

/* Holds the voltages for 150 microseconds. */
static void write_voltages(const float voltage[2]) {
  const double speed = 100 * 3.14159265358979, dt = 150e-9;
  for (int k = 0; k < 1000; ++k) {
    const double d = (voltage[0] - 0.018 * i_d + speed * 1.2e-3 * i_q) / 0.37e-3;
    const double q = (voltage[1] - 0.018 * i_q - speed * (0.37e-3 * i_d + 0.066)) / 1.2e-3;
    i_d += dt * d;
    i_q += dt * q;
  }
}

static void switch_off(void) { running = 0; }

int main(void) {
  double peak = 0;
  motor_init(&safety);
  for (int k = 0; k < 1000 && running; ++k) {
    current_loop_interrupt();
    peak = fmax(peak, hypot(i_d, i_q));
  }
  printf("The current peaked at %.1f A, %s 240 A.\n", peak, peak <= 240 ? "within" : "ABOVE");
  return peak <= 240 && running ? 0 : 1;
}
