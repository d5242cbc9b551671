#include "simulation/results/stability.h"
#include "cli/commands.h"
#include "core/terms/list.h"
#include "io/case/idle.h"
#include "simulation/results/resolution.h"
#include "simulation/setup/flow.h"
#include "simulation/setup/free_stream.h"
#include "simulation/start/preparation.h"

/* Without grid.ny the polynomials grow by half until the error is this part of what is tolerated,
 * or until they are so many. A neutral curve takes too long on more than its own limit. */
static const double AIMED_ERROR = 0.1;
enum { MOST_POLYNOMIALS = 487, MOST_FOR_NEUTRAL_CURVE = 217 };

static bool wants_other_than_spectrum(const Case *c) {
    return c->stability.neutral || c->stability.streak || case_has(c, &c->stability.omega);
}

/* Without alpha, the spectrum is that of alpha = 0 if nothing else is asked for. */
static bool wants_spectrum(const Case *c) {
    return case_has(c, &c->stability.alpha) || c->stability.transient ||
           !wants_other_than_spectrum(c);
}

static Status check_keys(const Case *c, const Laminar *laminar) {
    const bool layer = c->flow.kind == FLOW_BOUNDARY_LAYER;
    CASE_USE(c, &c->grid.ny, &c->stability.alpha, &c->stability.beta, &c->stability.transient,
             &c->stability.neutral, &c->stability.omega, &c->stability.streak);
    CASE_USE_IF(c->stability.transient, c, &c->stability.time);
    CASE_USE_IF(layer, c, &c->stability.x);
    CASE_USE_IF(layer && (c->stability.streak || case_has(c, &c->stability.omega)), c,
                &c->stability.x_end);
    if (wants_spectrum(c) && c->stability.alpha == 0 && c->stability.beta == 0)
        return case_fail(c, &c->stability.alpha,
                         "a wave needs alpha or beta; set one that is not 0");
    if (layer && c->stability.x <= -laminar->x0)
        return case_fail(c, &c->stability.x,
                         "the leading edge is at x = %.10g; choose a station after it",
                         -laminar->x0);
    if (case_has(c, &c->stability.x_end) && c->stability.x_end <= c->stability.x)
        return case_fail(c, &c->stability.x_end,
                         "the range is empty; end it after stability.x = %g", c->stability.x);
    if (c->stability.streak && (!layer || c->flow.crossflow != 0 || c->stability.beta == 0))
        return case_fail(
            c, &c->stability.streak,
            "this needs flow.kind = boundary_layer without cross-flow, and a stability.beta");
    return c->stability.streak ? case_require(c, &c->stability.x_end) : STATUS_OK;
}

/* Under a given free stream the profiles are those of the settled flow, which needs the grid. */
static Status setup_given_stream(Pool *pool, Case *c, SolverSettings *settings) {
    if (c->stability.neutral || c->stability.streak)
        return case_fail(c, c->stability.neutral ? &c->stability.neutral : &c->stability.streak,
                         "this is for the similarity flow; remove it, or [free_stream]");
    TRY(setup_solver(pool, c, settings));
    setup_settling(c, true);
    CASE_USE(c, &c->initial.settle);
    if (c->initial.settle == 0)
        return case_fail(c, &c->initial.settle,
                         "the analysis needs the steady flow under the free stream; remove this");
    const double *last = case_has(c, &c->stability.x_end) ? &c->stability.x_end : &c->stability.x;
    if (c->stability.x < 0 || *last > setup_physical_length(c))
        return case_fail(c, c->stability.x < 0 ? &c->stability.x : last,
                         "the station lies outside the box or in its fringe; use 0 to %g",
                         setup_physical_length(c));
    *settings = (SolverSettings){settings->flow, settings->grid, settings->fringe,
                                 .free_stream = settings->free_stream, .scheme = SCHEME_FIVE_STAGE};
    settings->flow.slip = false;
    settings->grid.nz = 1;
    return STATUS_OK;
}

static Status take_settled_flow(Job *job, const SolverSettings *settings, Laminar *laminar) {
    Simulation sim = {.c = &job->c};
    TRY(solver_new(job->pool, settings, &sim.solver));
    sim.reference = state_new(job->pool, &sim.solver->grid);
    TRY(settle(job, &sim, false));
    *laminar = sim.solver->local;
    return STATUS_OK;
}

bool stability_is_given(const Case *c) {
    return case_has(c, &c->stability.alpha) || c->stability.transient ||
           wants_other_than_spectrum(c);
}

Status stability_check(Job *job) {
    Case *c = &job->c;
    Laminar laminar;
    if (!stability_is_given(c))
        return STATUS_OK;
    TRY(setup_laminar(job->pool, c, &laminar));
    if (free_stream_key(c))
        TRY(setup_given_stream(job->pool, c, &(SolverSettings){0}));
    return check_keys(c, &laminar);
}

/* Stops early once the error is above the limit. */
static Status analyse(const Analysis *analysis, double limit) {
    const Case *c = analysis->c;
    const struct {
        bool wanted;
        Status (*run)(const Analysis *analysis);
    } parts[] = {{wants_spectrum(c), analyse_spectrum},
                 {c->stability.transient, analyse_transient},
                 {c->stability.neutral, analyse_neutral},
                 {case_has(c, &c->stability.omega), analyse_spatial},
                 {c->stability.streak, analyse_streak}};
    *analysis->error = 0;
    summary_remove(analysis->summary, "neutral_curve");
    for (size_t n = 0; n < sizeof parts / sizeof *parts && *analysis->error <= limit; n++)
        if (parts[n].wanted)
            TRY(parts[n].run(analysis));
    return STATUS_OK;
}

/* An analysis can also fail for want of polynomials, as when a false mode grows. */
static Status analyse_resolved(Job *job, const Laminar *laminar) {
    Case *c = &job->c;
    const size_t most = c->stability.neutral ? MOST_FOR_NEUTRAL_CURVE : MOST_POLYNOMIALS;
    double error = 0;
    Analysis analysis = {
        job->pool,
        c,
        {laminar, c->grid.ny, c->stability.x, c->stability.alpha, c->stability.beta, NULL},
        job->folder,
        job->summary,
        &error};
    for (;;) {
        const bool last = case_given(c, &c->grid.ny) || c->grid.ny >= most;
        const Status status = analyse(&analysis, last ? INFINITY : AIMED_ERROR);
        if (status != STATUS_OK && error > 1)
            return FAIL(status, "%s. But the spectrum is not resolved; raise grid.ny",
                        error_message());
        TRY(status);
        if (last || error <= AIMED_ERROR)
            break;
        case_fill(c, &c->grid.ny,
                  (double)(analysis.wave.size = grid_refined(c->grid.ny, 1.5, true)));
        note("going on with grid.ny = %zu", c->grid.ny);
    }
    const Resolution resolution = {.need[DIRECTION_Y] = analysis_need(error)};
    summary_set_count(job->summary, "ny", c->grid.ny);
    summary_set_number(job->summary, "resolution_y",
                       ceil(100 * resolution.need[DIRECTION_Y]) / 100);
    resolution_judge(c, resolution,
                     summary_find(job->summary, "neutral_curve") ? "a part of the neutral curve"
                                                                 : "the analysis",
                     job->summary);
    return job_record_case(job);
}

Status command_stability(Job *job) {
    Case *c = &job->c;
    Laminar laminar;
    TRY(setup_laminar(job->pool, c, &laminar));
    SolverSettings settings;
    if (free_stream_key(c))
        TRY(setup_given_stream(job->pool, c, &settings));
    case_fill(c, &c->grid.ny, STABILITY_POLYNOMIALS);
    TRY(check_keys(c, &laminar));
    TRY(job_open(job));
    if (free_stream_key(c))
        TRY(take_settled_flow(job, &settings, &laminar));
    return ON_ROOT(analyse_resolved(job, &laminar));
}
