/* Usage: one_pair POINTS. Prints the least seconds that the products take on one plane pair of
 * POINTS x POINTS, on one thread and on two, as on a rank that has no other pair. */
#include <omp.h>
#include <stdlib.h>

#include "core/state/velocity.h"
#include "core/support/clock.h"
#include "core/terms/nonlinear.h"
#include "tests/support/flows.h"

enum { TRIALS = 100 };

int main(int count, char **words) {
    if (count != 2)
        return 2;
    const size_t points = strtoul(words[1], NULL, 10);
    const SolverSettings settings = example_settings(CHANNEL, points, 9, points);
    omp_set_num_threads(2);
    Solver *solver = solver_from(&settings);
    const Lanes *state = noisy_state(solver, 1, 1e-3);
    Solver one_pair = *solver;
    double least[2] = {INFINITY, INFINITY};
    one_pair.dealiased.mesh.own.count = 1;
    for (size_t trial = 0; trial < 2 * (size_t)TRIALS; trial++) {
        solver->grid.threads = 1 + trial / 10 % 2;
        velocity_to_planes(solver, &solver->dealiased.mesh, state, NULL);
        const double start = clock_now();
        nonlinear_apply(&one_pair, NULL);
        least[solver->grid.threads - 1] =
            fmin(least[solver->grid.threads - 1], clock_now() - start);
    }
    printf("%g %g\n", least[0], least[1]);
    return 0;
}
