/* The Madelung constant of an alternating chain, 2 ln 2, from C. */
#include <math.h>
#include <shiftless/shiftless.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void expect(shiftless_status status, shiftless_status expected) {
  if (status == expected) return;
  fprintf(stderr, "status %d: %s\n", (int)status, shiftless_last_error());
  exit(1);
}

int main(void) {
  const double ions[2][3] = {{0, 0, 0}, {0, 0, 1}};
  const double periods[3] = {0, 0, 2};
  double charges[2] = {1, NAN};
  double potential[2];
  double gradient[2][3];
  double energy;
  shiftless_plan* plan;

  expect(shiftless_initialize(), SHIFTLESS_SUCCESS);
  expect(shiftless_create(&plan, 3, SHIFTLESS_COULOMB, 0, 1e-5), SHIFTLESS_SUCCESS);
  expect(shiftless_energy(plan, 0, &energy), SHIFTLESS_OUT_OF_ORDER);
  expect(shiftless_set_points(plan, 2, ions[0], 0, NULL, periods), SHIFTLESS_SUCCESS);

  /* A refusal leaves the plan usable. */
  expect(shiftless_evaluate(plan, 1, charges, NULL, potential, NULL), SHIFTLESS_INVALID_ARGUMENT);
  if (strstr(shiftless_last_error(), "charges(1) is NaN") == NULL) return 1;
  charges[1] = -1;
  expect(shiftless_evaluate(plan, 1, charges, NULL, potential, gradient[0]), SHIFTLESS_SUCCESS);
  expect(shiftless_energy(plan, 0, &energy), SHIFTLESS_SUCCESS);

  /* The same two ions make rock salt in a tilted cell. */
  const double vectors[3][3] = {{0, 1, 1}, {1, 0, 1}, {1, 1, 0}};
  double of_salt[2];
  expect(shiftless_set_points_triclinic(plan, 2, ions[0], 0, NULL, vectors[0], NULL),
         SHIFTLESS_SUCCESS);
  expect(shiftless_evaluate(plan, 1, charges, NULL, of_salt, NULL), SHIFTLESS_SUCCESS);
  if (fabs(of_salt[1] / 1.7475645946331822 - 1) > 1e-5) return 1;

  /* One of the six neighbours counts half. The trace of the virial is the energy. */
  const int64_t pair[2] = {0, 1};
  const double half = 0.5;
  double virial[3][3];
  expect(shiftless_set_exclusions(plan, 1, pair, &half), SHIFTLESS_SUCCESS);
  expect(shiftless_evaluate_with_virial(plan, 1, charges, NULL, NULL, NULL), SHIFTLESS_SUCCESS);
  expect(shiftless_virial(plan, 0, virial[0]), SHIFTLESS_SUCCESS);
  if (!(fabs(virial[0][0] + virial[1][1] + virial[2][2] + 1.2475645946331822) < 1e-4)) return 1;

  expect(shiftless_finalize(), SHIFTLESS_OUT_OF_ORDER);
  expect(shiftless_destroy(plan), SHIFTLESS_SUCCESS);
  expect(shiftless_finalize(), SHIFTLESS_SUCCESS);
  printf("Madelung constant %.6f\n", -energy);
  return fabs(-energy / 1.3862943611198906 - 1) < 1e-5 && fabs(potential[1] + energy) < 1e-4 ? 0
                                                                                             : 1;
}
