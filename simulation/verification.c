#include "simulation/verification.h"

#include "io/netcdf/control_file.h"
#include "io/system/files.h"
#include "io/system/machine.h"
#include "io/system/wisdom.h"
#include "simulation/hooks/history.h"
#include "simulation/replays.h"
#include "simulation/setup/refinement.h"
#include "simulation/start/preparation.h"

/* The part of the gain that must survive; a change of J that is worth a warning even then; and the
 * part of J below which a gain is none. */
static const double SURVIVING = 0.75, NOTABLE_CHANGE = 0.2, LEAST_GAIN = 1e-9;

/* The replays on the case's own grid are for a span that is not the objective's. */
typedef enum { FINE_WITHOUT, FINE_WITH, OWN_WITHOUT, OWN_WITH, REPLAY_COUNT } ReplayKind;

typedef struct {
    Pool pool;
    Job *job;
    const Simulation *sim;
    const char *control_path;
    double end;                      /* of the replays */
    bool partial;                    /* they end before the observation does */
    Simulation *fine;                /* NULL until it is needed */
    double objectives[REPLAY_COUNT]; /* means over the ensemble */
} Verification;

void verification_forget(Summary *summary) {
    summary_remove(summary, "objective_refined");
    summary_remove(summary, "objective_uncontrolled_refined");
    summary_remove(summary, "verified_until");
}

/* A turbulent flow soon leaves the path that a control was made for, whatever the grid. A receding
 * horizon would follow it, and a replay cannot, so that covers one horizon. */
static void choose_span(Verification *work) {
    const Simulation *sim = work->sim;
    const Case *c = sim->c;
    work->end = objective_last_time(c, &sim->setup);
    if (sim->setup.horizon.intervals == 0 || !flow_is_turbulent(sim, sim->initial))
        return;
    const double opens =
        sim->objective.terminal ? c->control.start : fmax(c->control.start, c->objective.start);
    work->partial = opens + sim->setup.horizon.length < c->objective.end;
    work->end = work->partial ? opens + sim->setup.horizon.length : work->end;
}

/* The case keeps its own grid, so that the waves which it feeds in are the same. */
static Status refine_simulation(Verification *work, Simulation **fine) {
    Case *c = POOL_NEW(&work->pool, 1, Case);
    const Setup setup = setup_refined(&work->sim->setup);
    *c = *work->sim->c;
    c->control.file = NULL;
    wisdom_share(&setup.solver.grid);
    wisdom_save(job_path(work->job, "fftw.wisdom"));
    TRY(simulation_new(&work->pool, c, &setup, fine));
    return settle(work->job, *fine, true);
}

/* A growing layer has the same disturbance, on the flow that settles on the simulation's grid. */
static Lanes *start_on(Pool *pool, const Simulation *sim, const Simulation *own,
                       const Lanes *start) {
    const Grid *grid = &sim->solver->grid;
    Lanes *state = state_new(pool, grid);
    if (sim->solver == own->solver) {
        state_copy(grid, start, state);
        return state;
    }
    state_add_coarse(&own->solver->grid, 1, start, grid, state);
    if (own->reference) {
        state_add_coarse(&own->solver->grid, -1, own->reference, grid, state);
        lanes_add(state_size(grid), 1, sim->reference, state);
    }
    step_reset_models(sim->solver, state);
    return state;
}

/* The members of the ensemble follow each other within each kind of replay. */
static Status open_replay(void *context, Pool *pool, size_t index, Replay *replay) {
    Verification *work = context;
    const Simulation *own = work->sim;
    const ReplayKind kind = (ReplayKind)(index / own->members);
    const bool controlled = kind == FINE_WITH || kind == OWN_WITH;
    const Lanes *start = own->starts[index % own->members];
    if (kind < OWN_WITHOUT && !work->fine)
        TRY(refine_simulation(work, &work->fine));
    *replay = (Replay){kind < OWN_WITHOUT ? *work->fine : *own,
                       .settings = {.label = controlled ? "verifying, with control"
                                                        : "verifying, without control"}};
    Simulation *sim = &replay->sim;
    if (controlled && case_controls_start(own->c)) {
        Lanes *best = state_new(pool, &own->solver->grid);
        TRY(field_read(work->control_path, own->solver, NULL, best));
        start = best;
    } else if (controlled) {
        TRY(replay_read_control(pool, work->control_path, 1, replay));
    }
    replay_end_at(pool, work->end, replay);
    replay->state = start_on(pool, sim, own, start);
    return STATUS_OK;
}

/* The optimum is known by its objective. A flow that blows up has the objective NaN. */
static Status replay_all(Verification *work, double optimum) {
    const size_t members = work->sim->members,
                 count = members * (work->partial ? REPLAY_COUNT : OWN_WITHOUT);
    double *objectives = POOL_NEW(&work->pool, count, double);
    TRY(replays_run(&(Replays){work->job, job_path(work->job, "restart.verification.nc"), optimum,
                               count, open_replay, work, .bears_blow_up = true},
                    objectives));
    for (size_t n = 0; n < count; n++)
        work->objectives[n / members] += objectives[n] / (double)members;
    return STATUS_OK;
}

/* An energy counts by the factor by which it falls, and a drag by the difference. An initial
 * disturbance has no rival but itself. */
static double surviving_part(const Simulation *sim, const double *j) {
    if (case_controls_start(sim->c) && j[OWN_WITH] > 0)
        return j[FINE_WITH] / j[OWN_WITH];
    if (!case_objective_is_signed(sim->c) && j[OWN_WITH] > 0 && j[FINE_WITH] > 0)
        return log(j[FINE_WITHOUT] / j[FINE_WITH]) / log(j[OWN_WITHOUT] / j[OWN_WITH]);
    return (j[FINE_WITHOUT] - j[FINE_WITH]) / (j[OWN_WITHOUT] - j[OWN_WITH]);
}

static void conclude(Summary *summary, const char *verdict, const char *reason) {
    summary_set_text(summary, "verified", verdict);
    summary_set_text(summary, "verification", reason);
}

static bool gains(const Simulation *sim, const double *j) {
    const double sense = case_controls_start(sim->c) ? -1 : 1;
    return sense * (j[OWN_WITHOUT] - j[OWN_WITH]) > LEAST_GAIN * fabs(j[OWN_WITHOUT]);
}

static void judge(Verification *work, Summary *summary) {
    const double *j = work->objectives;
    const GridSettings grid = setup_refined(&work->sim->setup).solver.grid;
    const char *span =
        work->partial
            ? pool_print(&work->pool,
                         "up to time %g, as a replay cannot follow turbulence for longer, ",
                         work->end)
            : "";
    const char *found =
        pool_print(&work->pool,
                   "%sthe control takes J from %.4g to %.4g on the case's grid, and from %.4g to "
                   "%.4g on %zu x %zu x %zu points with a shorter step",
                   span, j[OWN_WITHOUT], j[OWN_WITH], j[FINE_WITHOUT], j[FINE_WITH], grid.nx,
                   grid.ny, grid.nz);
    summary_set_number(summary, "objective_refined", j[FINE_WITH]);
    summary_set_number(summary, "objective_uncontrolled_refined", j[FINE_WITHOUT]);
    if (work->partial)
        summary_set_number(summary, "verified_until", work->end);
    if (isnan(j[FINE_WITHOUT])) {
        conclude(summary, "skipped", "the flow without control blew up on the finer grid");
        warning("the optimum is not verified, as the flow without control blew up on the finer "
                "grid; set grid.dealias_y = yes, or refine the grid");
    } else if (!gains(work->sim, j)) {
        conclude(summary, "skipped",
                 pool_print(&work->pool, "there is no gain to verify: %s", found));
    } else if (surviving_part(work->sim, j) >= SURVIVING) {
        const double scale =
            fabs(j[case_objective_is_signed(work->sim->c) ? OWN_WITHOUT : OWN_WITH]);
        conclude(summary, "yes", found);
        if (fabs(j[FINE_WITH] - j[OWN_WITH]) > NOTABLE_CHANGE * fmax(scale, fabs(j[OWN_WITH])))
            warning("the gain survives on a finer grid, but J is not well resolved: %s; for better "
                    "figures raise grid.nx, grid.ny and grid.nz",
                    found);
    } else {
        conclude(summary, "no",
                 isnan(j[FINE_WITH]) ? "the flow with control blew up on the finer grid" : found);
        summary_put_first(summary, "verification");
        summary_put_first(summary, "verified");
        warning("the gain does not survive on a finer grid, so do not trust this optimum: %s. "
                "Raise the resolution (grid.nx, grid.ny, grid.nz) or "
                "control.penalty, or limit control.modes_x and modes_z; if the flow is chaotic, "
                "shorten the horizon",
                summary_text(summary, "verification"));
    }
}

Status verify(Job *job, const Simulation *sim, const char *folder, double uncontrolled,
              double controlled) {
    if (!sim->c->optimizer.verify) {
        conclude(job->summary, "skipped", "optimizer.verify is no");
        return STATUS_OK;
    }
    const double bytes = sim->setup.memory.verification;
    if (team_max(bytes > machine_memory()) > 0) {
        conclude(job->summary, "skipped", "the finer grid does not fit in the memory");
        warning("the optimum is not verified, as the finer grid needs %s for each rank; add "
                "--resume on a larger machine",
                readable_bytes(bytes).text);
        return STATUS_OK;
    }
    Verification work = {
        .job = job, .sim = sim, .control_path = path_join(job->pool, folder, "control.nc")};
    choose_span(&work);
    const Status status = replay_all(&work, controlled);
    if (!work.partial) {
        work.objectives[OWN_WITHOUT] = uncontrolled;
        work.objectives[OWN_WITH] = controlled;
    }
    if (status == STATUS_OK)
        judge(&work, job->summary);

    pool_release(&work.pool);
    return status;
}
