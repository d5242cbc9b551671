#include "tests/support/problems.h"

#include "core/flow/disturbance.h"

PatchSettings whole_patch(const Solver *solver) {
    const GridSettings *grid = &solver->settings.grid;
    return (PatchSettings){.wall = {true, solver_walls(solver) == WALL_COUNT},
                           .x_end = grid->lx,
                           .modes_x = highest_harmonic(grid->nx),
                           .modes_z = highest_harmonic(grid->nz)};
}

ProblemSettings example_problem(const Solver *solver) {
    static const double knots[] = {0, 0.5, 1.2, 1.8, 2.4};
    return (ProblemSettings){
        .solver = solver,
        .timeline = {.end = 2.4, .dt = 0.1},
        .initial = noisy_state(solver, 1, 5e-3),
        .objective = {{&ENERGY_OBSERVABLE, solver}, .end = 2.4, .penalty = {0.5}},
        .controls = {&WALLS_CONTROL},
        .control = {whole_patch(solver), COUNT(knots), knots},
        .store = {.memory = 1e9}};
}

ProblemSettings layer_problem(Example example) {
    Solver *solver = example_solver(example, 24, 17, 4);
    const GridSettings *grid = &solver->settings.grid;
    disturbance_add_forcing(scratch_pool(), solver, &(SourceSettings){0.05, 10, 4, 1, 0.8, 1});
    disturbance_add_strip(scratch_pool(), solver, &(SourceSettings){0.02, 8, 4, 0, 1.1, 1});
    ProblemSettings settings = example_problem(solver);
    settings.control.patch.x_start = 11;
    settings.control.patch.x_end = 29;
    settings.objective.density.window = energy_window(scratch_pool(), grid, 14, 37);

    settings.objective.density.target = noisy_state(solver, 2, 1e-4);
    return settings;
}

Problem *problem_from(ProblemSettings settings) {
    Problem *problem = NULL;
    timeline_add_marks(scratch_pool(), &settings.timeline, settings.control.knots,
                       settings.control.times);
    timeline_add_marks(scratch_pool(), &settings.timeline, 2,
                       (double[]){settings.objective.start, settings.objective.end});
    density_make(scratch_pool(), &settings.objective.density);
    assert_ok(problem_new(scratch_pool(), &settings, &problem));
    return problem;
}

double *random_control(const Problem *problem, uint64_t seed, double rms) {
    double *x = NEW(problem->size, double);
    problem_random(problem, seed, rms, x);
    return x;
}

Evaluation evaluate_at(Problem *problem, double *x) {
    Evaluation at = {.x = x, .gradient = NEW(problem->size, double)};
    assert_ok(problem_functional(problem).evaluate(problem, x, &at.value, at.gradient));
    return at;
}
