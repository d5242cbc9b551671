/* The derivatives of J at the case's control: by the walls' velocity, by the start, and by each
 * parameter. */
#include "cli/commands.h"
#include "core/step/implicit.h"
#include "core/support/numbers.h"
#include "io/netcdf/control_file.h"
#include "io/system/progress.h"
#include "simulation/hooks/hooks.h"
#include "simulation/launch.h"
#include "simulation/problem.h"
#include "simulation/results/authority.h"
#include "simulation/start/formula_start.h"

/* Why the adjoint misses a part of a parameter's effect, or NULL. */
static const char *obstacle(const Simulation *sim, size_t parameter) {
    const Setup *setup = &sim->setup;
    const Symbols bit = parameter_bit(parameter);
    for (const ActuatorSettings *actuator = setup->actuation.actuators;
         actuator < setup->actuation.actuators + setup->actuation.count; actuator++) {
        if ((formula_jumps(&actuator->shape) | formula_jumps(&actuator->signal.omega)) & bit)
            return "a formula jumps with it; use tanh or erf in place of step, sign, floor or ceil";
        if (actuator_uses(actuator) & bit && setup->start.spin_up > 0 &&
            actuator->signal.start < setup->timeline.start)
            return "it acts in the spin-up, which the adjoint does not cover; remove "
                   "initial.spin_up, and observe later instead";
    }
    for (const Formula *formula = setup->formulas; formula < setup->formulas + COMPONENT_COUNT;
         formula++)
        if (formula_uses(formula) & bit &&
            (formula_jumps(formula) & bit || setup->start.spin_up > 0 || setup->start.noise > 0 ||
             sim->c->initial.rescale > 0))
            return "the start depends on it through initial.spin_up, noise, rescale or a jump; "
                   "remove that";
    return NULL;
}

static void summarise_derivatives(const Simulation *sim, const Problem *problem, Summary *summary) {
    SCRATCH_POOL(pool);
    const Setup *setup = &sim->setup;
    const Grid *grid = &sim->solver->grid;
    Summary *derivatives = summary_group(summary, "derivatives");
    Lanes *change = state_new(&pool, grid);
    for (size_t p = 0; p < setup->actuation.parameter_count; p++) {
        const char *name = setup->actuation.parameters[p].name, *cause = obstacle(sim, p);
        double derivative = problem->value_gradient[p];
        if ((formula_uses(&setup->formulas[COMPONENT_U]) |
             formula_uses(&setup->formulas[COMPONENT_V]) |
             formula_uses(&setup->formulas[COMPONENT_W])) &
            parameter_bit(p)) {
            formula_start_change(sim, p, change);
            derivative += blocks_dot(grid, state_offset(grid, 1, VARIABLE_P), change,
                                     problem->start_gradient);
        }
        if (cause)
            warning("there is no derivative by the parameter %s, as %s", name, cause);
        summary_set_number(derivatives, name, cause ? NAN : derivative);
        summary_set_number(summary_group(summary, "parameters"), name, problem->inputs.values[p]);
    }
}

/* To the derivative for a unit of area and of the time that each knot stands for. Returns the L2
 * norm of that by v at the inner knots. */
static double spread_gradient(const WallSeries *gradient) {
    const Grid *grid = gradient->grid;
    double sum = 0;
    for (size_t k = 0; k < gradient->knots; k++) {
        Lanes *wall = series_knot(gradient, k);
        const bool inner = k > 0 && k + 1 < gradient->knots;
        const double measure =
            grid->settings.lx * grid->settings.lz *
            (gradient->times[size_min(k + 1, gradient->knots - 1)] - gradient->times[k - (k > 0)]) /
            2;
        lanes_scale(wall_size(grid), 1 / measure, wall);
        sum += inner ? measure * blocks_dot(grid, WALL_COUNT, wall, wall) : 0;
    }
    return sqrt(sum);
}

/* The admissible flow g for which dJ is the integral of g . du over the box. */
static Status write_sensitivity(const Job *job, const Simulation *sim, Lanes *sensitivity) {
    const Solver view = solver_without_base(sim->solver);
    implicit_project(sim->solver, NULL, sensitivity);
    state_scale(&view.grid, 1 / grid_volume(&view.grid), sensitivity);
    return field_write(job_path(job, "sensitivity.nc"), &view, sensitivity,
                       &(FieldStamp){.time = sim->setup.timeline.start, .steps = NAN},
                       job->case_text);
}

/* By a run with the same control, which costs less than half of the gradient. */
static Status judge_resolution(Job *job, const Simulation *sim, Problem *problem) {
    SCRATCH_POOL(pool);
    Summary *summary = summary_new(&pool);
    const RunSettings settings = {"checking the resolution",
                                  {&HISTORY_HOOK, &RESOLUTION_HOOK},
                                  .control = sim->stored.knots > 0 ? &problem->inputs.walls : NULL,
                                  .values = problem->inputs.values};
    Run *run = run_new(&pool, job, sim, &settings, simulation_copy_start(&pool, sim));
    TRY(run_notify(run, ON_OPEN));
    TRY(run_finish(run, run_to_end(run), summary));
    resolution_summarise(resolution_from_summary(summary, ""), "", job->summary);
    resolution_judge(&job->c, resolution_from_summary(summary, ""), "the flow", job->summary);
    return STATUS_OK;
}

Status command_gradient(Job *job) {
    Simulation *sim = NULL;
    Problem *problem = NULL;
    double value = 0;
    TRY(simulation_launch(job, GRADIENT_NEEDS, &sim));
    TRY(case_problem_new(job->pool, sim, job_monitor(job, "gradient"), &problem));
    double *x = POOL_NEW(job->pool, problem->size, double),
           *gradient = POOL_NEW(job->pool, problem->size, double);
    case_problem_guess(sim, &sim->stored, problem, x);
    TRY(problem_functional(problem).evaluate(problem, x, &value, gradient));
    const double wall_norm = spread_gradient(&problem->gradient);
    summary_set_number(job->summary, "objective", value);
    summary_set_number(job->summary, "gradient_norm",
                       problem->count > 0 ? sqrt(problem_dot(problem, gradient, gradient))
                                          : wall_norm);
    summarise_derivatives(sim, problem, job->summary);
    TRY(control_write(job_path(job, "gradient.nc"),
                      &(StoredControl){&problem->gradient, true, .is_gradient = true},
                      job->case_text));
    TRY(authority_write(job_path(job, "authority.csv"), sim, &problem->gradient, job->summary));
    TRY(write_sensitivity(job, sim, problem->start_gradient));
    if (problem->count > 0)
        TRY(warn_of_chaos(&job->c, problem, x, gradient));
    problem_set(problem, x);
    return judge_resolution(job, sim, problem);
}
