/* The C interface of release 1. Never edit this file. */
#include <math.h>
#include <shiftless/shiftless.h>
#include <stdio.h>

static int failures = 0;

static void expect(int holds, const char* what) {
  if (!holds) printf("FAILED: %s %s\n", what, shiftless_last_error());
  failures += !holds;
}

static void succeed(shiftless_status status) { expect(status == SHIFTLESS_SUCCESS, "a call"); }

static void expect_near(double value, double exact, const char* what) {
  expect(fabs(value / exact - 1) < 1e-3, what);
}

/* Of two charges, 1 and 3, that are two apart. */
static double pair_energy(int dimension, int kernel, double parameter) {
  const double points[6] = {2};
  const double charges[2] = {1, 3};
  double energy = 0;
  shiftless_plan* plan = NULL;
  succeed(shiftless_create(&plan, dimension, kernel, parameter, 1e-3));
  succeed(shiftless_set_points(plan, 2, points, 0, NULL, NULL));
  succeed(shiftless_evaluate(plan, 1, charges, NULL, NULL, NULL));
  succeed(shiftless_energy(plan, 0, &energy));
  succeed(shiftless_destroy(plan));
  return energy;
}

static void check_arrays(void) {
  const double sources[2][3] = {{0, 0, 0}, {0, 0, 1}};
  const double target[3] = {0, 0, 2};
  const double periods[3] = {0, 0, 2};
  const double charges[2][2] = {{1, -1}, {4, 0}};
  const double dipoles[2][2][3] = {{{0}}, {{0, 0, 0}, {0, 0, 5}}};
  double potential[2];
  double gradient[2][3];
  shiftless_plan* plan = NULL;
  succeed(shiftless_create(&plan, 3, SHIFTLESS_COULOMB, 0, 1e-3));
  succeed(shiftless_prepare(plan));
  succeed(shiftless_set_points(plan, 2, sources[0], 1, target, NULL));
  succeed(shiftless_evaluate(plan, 2, charges[0], dipoles[0][0], potential, gradient[0]));
  expect_near(potential[0], -0.5, "the first vector");
  expect_near(potential[1], 7, "the second vector");
  expect_near(gradient[1][2], -11, "its gradient");
  succeed(shiftless_evaluate(plan, 1, NULL, dipoles[1][0], potential, NULL));
  expect_near(potential[0], 5, "dipoles alone");
  succeed(shiftless_set_points(plan, 2, sources[0], 0, NULL, periods));
  succeed(shiftless_evaluate(plan, 1, charges[0], NULL, potential, NULL));
  expect_near(potential[1], 2 * log(2), "a periodic chain");
  succeed(shiftless_destroy(plan));
}

int main(void) {
  const int numbers[] = {SHIFTLESS_SUCCESS, SHIFTLESS_INVALID_ARGUMENT, SHIFTLESS_OUT_OF_ORDER,
                         SHIFTLESS_OUT_OF_MEMORY, SHIFTLESS_FAILURE};
  for (int i = 0; i < 5; ++i) expect(numbers[i] == i, "the number of a status");
  succeed(shiftless_initialize());
  expect_near(pair_energy(3, 0, 0), 1.5, "Coulomb by its number");
  expect_near(pair_energy(2, SHIFTLESS_COULOMB, 0), 1.5, "Coulomb in the plane");
  expect_near(pair_energy(2, SHIFTLESS_LOG, 0), -3 * log(2), "the logarithm");
  expect_near(pair_energy(3, SHIFTLESS_YUKAWA, 0.5), 1.5 * exp(-1), "Yukawa");
  expect_near(pair_energy(3, SHIFTLESS_SOFTENED, 1.5), 1.2, "softening");
  check_arrays();
  succeed(shiftless_finalize());
  return failures;
}
