/* A Cournot market, given by its values alone. The price is 10 less the total output, and a firm
 * produces until its marginal cost meets its marginal revenue, or stays out. */
#include <math.h>
#include <orthant/orthant.h>
#include <stdio.h>

enum { firms = 3 };

static int marginal_loss(int n, const double* output, double* loss, void* user) {
  const double* cost = user;
  double price = 10;
  for (int i = 0; i < n; ++i) price -= output[i];
  for (int i = 0; i < n; ++i) loss[i] = cost[i] - (price - output[i]);
  return 0;
}

int main(void) {
  double cost[firms] = {1, 4, 9};
  double output[firms];
  orthant_function* F = NULL;
  orthant_solver* solver = NULL;
  const int failed = orthant_function_callbacks(firms, NULL, NULL, marginal_loss, NULL, cost, &F) ||
                     orthant_solver_create(F, NULL, &solver) || orthant_solve(solver, NULL, output);
  orthant_solver_free(solver);
  orthant_function_free(F);
  if (failed) {
    fprintf(stderr, "%s\n", orthant_last_error());
    return 1;
  }
  for (int i = 0; i < firms; ++i) printf("firm %d produces %.4f\n", i, output[i]);
  /* The exact equilibrium is (4, 1, 0). */
  return fabs(output[0] - 4) + fabs(output[1] - 1) + output[2] > 1e-6;
}
