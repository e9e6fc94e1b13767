/* What release 2 added to the C interface. Never edit this file. */
#include <math.h>
#include <shiftless/shiftless.h>
#include <stdio.h>

static int failures = 0;

static void succeeds(shiftless_status status) {
  if (status == SHIFTLESS_SUCCESS) return;
  fprintf(stderr, "%s\n", shiftless_last_error());
  ++failures;
}

static void expect(double value, double exact) {
  if (fabs(value - exact) < 1e-9) return;
  fprintf(stderr, "%g is not %g\n", value, exact);
  ++failures;
}

static shiftless_plan* plan_of(int kernel, double parameter) {
  const double source[3] = {0, 0, 0};
  const double target[3] = {0, 0, 2};
  const double length = 8;
  shiftless_plan* plan = NULL;
  succeeds(shiftless_create(&plan, 3, kernel, parameter, 1e-9));
  if (kernel == SHIFTLESS_SPLINE) succeeds(shiftless_set_softening(plan, 1, &length));
  succeeds(shiftless_set_points(plan, 1, source, 1, target, NULL));
  return plan;
}

static void check_molecule(void) {
  const double points[2][3] = {{0, 0, 0}, {0, 0, 1}};
  const double vectors[3][3] = {{0, 0, 2}, {1, 0, 0}, {0, 1, 0}};
  const int periodic[3] = {1, 0, 0};
  const double charges[2] = {1, -1};
  const int64_t pair[2] = {0, 1};
  const double scale = 0.25;
  double energy = 0;
  double virial[3][3] = {{0}};
  shiftless_plan* plan = NULL;
  succeeds(shiftless_create(&plan, 3, SHIFTLESS_COULOMB, 0, 1e-11));
  succeeds(shiftless_set_points_triclinic(plan, 2, points[0], 0, NULL, vectors[0], periodic));
  succeeds(shiftless_set_exclusions(plan, 1, pair, &scale));
  succeeds(shiftless_evaluate_with_virial(plan, 1, charges, NULL, NULL, NULL));
  succeeds(shiftless_energy(plan, 0, &energy));
  succeeds(shiftless_virial(plan, 0, virial[0]));
  expect(energy, 0.75 - 2 * log(2)), expect(virial[2][2], energy);
  succeeds(shiftless_set_exclusions(plan, 1, pair, NULL));
  succeeds(shiftless_evaluate(plan, 1, charges, NULL, NULL, NULL));
  succeeds(shiftless_energy(plan, 0, &energy));
  expect(energy, 1 - 2 * log(2));
  succeeds(shiftless_destroy(plan));
}

int main(void) {
  const double pi = acos(-1);
  const double strength[3] = {8, 0, 8};
  double scalar[2] = {0};
  double vector[6] = {0};
  double hessian[9] = {0};
  succeeds(shiftless_initialize());
  expect(SHIFTLESS_SPLINE, 4), expect(SHIFTLESS_HELMHOLTZ, 5), expect(SHIFTLESS_STOKES, 6);
  check_molecule();

  shiftless_plan* plan = plan_of(SHIFTLESS_COULOMB, 0);
  succeeds(shiftless_evaluate_with_hessian(plan, 1, strength, NULL, scalar, vector, hessian));
  expect(hessian[0], -1), expect(hessian[8], 2);
  succeeds(shiftless_destroy(plan));

  plan = plan_of(SHIFTLESS_SPLINE, 0);
  succeeds(shiftless_evaluate(plan, 1, strength, NULL, scalar, NULL));
  expect(scalar[0], 2.8 - 16.0 / 3 / 16 + 9.6 / 256 - 6.4 / 1024);
  succeeds(shiftless_destroy(plan));

  plan = plan_of(SHIFTLESS_HELMHOLTZ, pi / 4);
  succeeds(shiftless_evaluate(plan, 1, strength, NULL, scalar, vector));
  expect(scalar[0], 0), expect(scalar[1], 4), expect(vector[4], -pi), expect(vector[5], -2);
  succeeds(shiftless_destroy(plan));

  plan = plan_of(SHIFTLESS_STOKES, 0);
  succeeds(shiftless_evaluate_flow(plan, 1, strength, NULL, NULL, vector, scalar));
  expect(vector[0], 0.5 / pi), expect(vector[2], 1 / pi), expect(scalar[0], 0.5 / pi);
  succeeds(shiftless_evaluate_flow(plan, 1, NULL, strength, strength, vector, NULL));
  expect(vector[2], -12 / pi);
  succeeds(shiftless_destroy(plan));

  succeeds(shiftless_finalize());
  return failures;
}
