#include "cli/commands.h"
#include "control/optimizer/gradient_check.h"
#include "io/table/table.h"
#include "simulation/launch.h"
#include "simulation/problem.h"

static const double TRANSPOSE_TOLERANCE = 1e-10;
/* The random control and the largest step have this part of the disturbance's rms velocity. */
static const double CONTROL_SHARE = 0.05;
/* In passes over the steps: the value, the gradient, the differences and the tangent. */
static const double GRADIENT_WORK = 3, TOTAL_WORK = 1 + 3 + 2 * CHECK_STEPS + 3;

typedef struct {
    Functional functional;
    Monitor monitor;
    double done, piece;
    double value_seconds; /* the least */
} Checking;

static Status poll(void *context, double fraction) {
    const Checking *checking = context;
    return monitor_poll(checking->monitor,
                        (checking->done + checking->piece * fraction) / TOTAL_WORK);
}

static Status timed_value(void *context, const double *x, double *value, double *gradient) {
    Checking *checking = context;
    const double start = progress_clock();
    checking->piece = 1;
    const Status status =
        checking->functional.evaluate(checking->functional.context, x, value, gradient);
    checking->done++;
    if (status == STATUS_OK)
        checking->value_seconds = fmin(checking->value_seconds, progress_clock() - start);
    return status;
}

/* From the objective without control, which sees forced disturbances too. */
static double control_scale(const Simulation *sim, const Problem *problem, double value) {
    const Objective *objective = &sim->objective;
    const double duration = objective->terminal ? 1 : objective->end - objective->start;
    if (problem->sets_start)
        return CONTROL_SHARE * problem->rms_first;
    const double rms = objective->density.observable == &ENERGY_OBSERVABLE
                           ? sqrt(2 * value / (duration * grid_volume(&sim->solver->grid)))
                           : fmax(problem->rms_first, problem->rms_last);
    const double scale = CONTROL_SHARE * (rms > 0 ? rms : 1e-3 * sim->solver->settings.flow.speed);
    /* A turbulent flow is far from the laminar one, but its fluctuations are of the size of u_tau.
     */
    const double gentle = fmin(scale, 0.1 * turbulent_scales(&sim->solver->settings.flow).friction);
    const PatchSettings *patch = &sim->setup.patch;
    const double limit =
        fmin(patch->limit > 0 && patch->kind != PATCH_STRESS ? patch->limit : INFINITY,
             patch->stress_limit > 0 ? patch->stress_limit / patch->stress_speed : INFINITY);
    return fmin(gentle, 0.1 * limit);
}

Status gradcheck_write_rows(const Job *job, const GradientCheck *check, double value) {
    static const char *const names[] = {"step", "central_error", "extrapolated_error",
                                        "taylor_remainder"};
    double columns[4][CHECK_STEPS];
    progress_clear();
    printf("%12s %16s %20s %18s\n", names[0], names[1], names[2], names[3]);
    for (size_t n = 0; n < CHECK_STEPS; n++) {
        const CheckRow row = check->rows[n];
        columns[0][n] = row.step;
        columns[1][n] = row.central;
        columns[2][n] = row.extrapolated;
        columns[3][n] = row.remainder / fabs(value);
        printf("%12.3e %16.3e ", row.step, row.central);
        printf("%20s",
               isnan(row.extrapolated) ? "" : pool_print(job->pool, "%.3e", row.extrapolated));
        printf(" %18.3e\n", columns[3][n]);
    }
    putchar('\n');
    return table_write(job_path(job, "gradcheck.csv"), names,
                       (const double *[]){columns[0], columns[1], columns[2], columns[3]}, 4,
                       CHECK_STEPS);
}

/* A frozen coefficient makes the gradient approximate by choice, so its error is only reported. */
static Status judge(const GradientCheck *check, double transpose_error, bool frozen) {
    if (frozen && transpose_error <= TRANSPOSE_TOLERANCE && isfinite(check->error)) {
        warning("with les.adjoint = frozen the gradient is off by %.2g%% along this direction",
                100 * check->error);
        return STATUS_OK;
    }
    if (gradient_check_passed(check) && transpose_error <= TRANSPOSE_TOLERANCE)
        return STATUS_OK;
    return FAIL(STATUS_NUMERICAL,
                "the gradient check failed: finite-difference error %.2g (at most %g), Taylor rate "
                "%.3g (2 within %g), transpose error %.2g (at most %g); "
                "if the flow is chaotic or the step unstable, shorten time.end or time.dt",
                check->error, CHECK_TOLERANCE, check->taylor_rate, CHECK_RATE_TOLERANCE,
                transpose_error, TRANSPOSE_TOLERANCE);
}

static Status check_at(Job *job, Problem *problem, Checking *checking, const double *x,
                       double *direction) {
    const Functional *functional = &checking->functional;
    const size_t size = functional->size;
    double *gradient = POOL_NEW(job->pool, size, double), value = 0, transpose_error = NAN;
    const double start = progress_clock();
    checking->piece = GRADIENT_WORK;
    TRY(checking->functional.evaluate(problem, x, &value, gradient));
    const double seconds = progress_clock() - start, norm = functional_norm(functional, gradient);
    summary_set_number(job->summary, "objective", problem->sense * value);
    summary_set_number(job->summary, "gradient_norm", norm);
    summary_set_count(job->summary, "snapshots_in_memory", problem->trajectory.plan.in_memory);
    summary_set_count(job->summary, "snapshots_on_disk", problem->trajectory.plan.on_disk);
    summary_set_count(job->summary, "steps", problem->trajectory.steps);
    summary_set_count(job->summary, "steps_advanced", problem->trajectory.advances);
    if (norm == 0)
        return FAIL(
            STATUS_NUMERICAL,
            "the gradient is zero, so there is nothing to check; add a disturbance in [initial]");
    gradient_check_direction(functional, gradient, functional_norm(functional, direction),
                             direction);
    checking->done += GRADIENT_WORK;
    TRY(problem_transpose_error(problem, direction, &transpose_error));
    checking->done += GRADIENT_WORK;
    checking->piece = 0;
    TRY(warn_of_chaos(&job->c, problem, x, gradient));
    GradientCheck check;
    TRY(gradient_check(
        &(Functional){
            .size = size, .evaluate = timed_value, .context = checking, .collective = true},
        x, value, gradient, direction, &check));
    const LesSettings *les = &problem->trajectory.march.solver->settings.les;
    const bool frozen = les_is_dynamic(les) && !les_is_differentiated(les);
    if (frozen) /* the least error would be that of a step that happens to cancel it */
        check.error = check.rows[CHECK_STEPS / 2].central;
    summary_set_number(job->summary, "finite_difference_error", check.error);
    summary_set_number(job->summary, "taylor_rate", check.taylor_rate);
    summary_set_number(job->summary, "transpose_error", transpose_error);
    summary_set_number(job->summary, "gradient_cost", seconds / checking->value_seconds);
    TRY(ON_ROOT(gradcheck_write_rows(job, &check, value)));
    return judge(&check, transpose_error, frozen);
}

static void move_at_random(const Problem *problem, uint64_t seed, double rms, double *room,
                           double *x) {
    problem_random(problem, seed, rms, room);
    for (size_t i = 0; i < problem->size; i++)
        x[i] += problem->lower &&
                        (x[i] + room[i] < problem->lower[i] || x[i] + room[i] > problem->upper[i])
                    ? -room[i]
                    : room[i];
}

/* At control.file, or else at a random control or the first guess of an initial disturbance. */
Status command_gradcheck(Job *job) {
    Simulation *sim = NULL;
    Problem *problem = NULL;
    TRY(simulation_launch(job, (Needs){.marches = true, .adjoint = true, .checks_gradient = true},
                          &sim));
    Checking checking = {.monitor = job_monitor(job, "checking"), .value_seconds = INFINITY};
    TRY(case_problem_new(job->pool, sim, (Monitor){poll, &checking}, &problem));
    checking.functional = problem_functional(problem);
    double *x = POOL_NEW(job->pool, problem->size, double),
           *direction = POOL_NEW(job->pool, problem->size, double);
    double uncontrolled = 0;
    case_problem_guess(sim, &(WallSeries){0}, problem, x);
    TRY(timed_value(&checking, x, &uncontrolled, NULL));
    const double scale = control_scale(sim, problem, uncontrolled);
    if (sim->stored.knots > 0)
        case_problem_guess(sim, &sim->stored, problem, x);
    else if (!problem->sets_start && !job->c.control.file)
        move_at_random(problem, random_key(job->c.initial.seed, 1), scale, direction, x);
    problem_random(problem, random_key(job->c.initial.seed, 2), scale, direction);
    return check_at(job, problem, &checking, x, direction);
}
