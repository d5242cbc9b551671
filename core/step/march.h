/* Steps along a timeline. */
#pragma once

#include "core/boundary/wall.h"
#include "core/state/archive.h"
#include "core/step/step.h"
#include "core/step/timeline.h"

/* Sees the state at the start of each step, while the solver's exchange holds its fluxes. */
typedef struct {
    void (*see)(void *context, const Lanes *state, const Step *step);
    void *context;
} Witness;

typedef struct {
    const Solver *solver;
    Timeline timeline;
    WallDrive drive;
    Lanes *state;
    double time;
    size_t steps;
    double energy;       /* of the state's deviation from the base flow */
    double energy_limit; /* above it the flow has blown up */
    double dt, rate;     /* of the last step; dt * rate is its CFL number */
    Lanes *control;      /* what the drive gave for the end of the last step */
    Lanes *wall;
    Lanes *wall_pressure; /* as in a Step */
    Witness witness;
} March;

/* Told of the progress of long work, from 0 to 1, on every rank; any failure ends the work. */
typedef struct {
    Status (*poll)(void *context, double fraction);
    void *context;
} Monitor;

static inline Status monitor_poll(Monitor monitor, double fraction) {
    return monitor.poll ? monitor.poll(monitor.context, fraction) : STATUS_OK;
}

/* Works on the caller's state, from the start of the timeline. */
March march_new(Pool *pool, const Solver *solver, const Timeline *timeline, WallDrive drive,
                Lanes *state);

/* After the caller has replaced the state. */
void march_measure_start(March *march);

/* Whether the mean wall stress would ring in the next step, as it does if the flow does not fit the
 * walls' conditions smoothly. The drive is left out. Collective. */
bool march_would_ring(const March *march);

static inline void jump_keep(Jump *jump, const char *name, const Archive *archive) {
    double kept[] = {jump->happens, jump->time};
    keep_optional(archive, name, kept, 2);
    *jump = (Jump){kept[0] != 0, kept[1]};
}

/* The state, the time and all else that the next step depends on, but for the drive. */
void march_keep(March *march, const Archive *archive);

static inline bool march_done(const March *march) {
    return march->time >= march->timeline.end;
}

/* Whether the last step reached or passed a multiple of the period, which may be 0 for never. */
bool march_has_passed(const March *march, double period);

/* One step; STATUS_NUMERICAL, with the time and a cure, if the flow blows up. Collective. */
Status march_step(March *march);

/* The step from time to next, before anything is put on its walls. */
Step march_timing(const March *march, double time, double next);

/* That step with the drive's and the sources' velocity in march->wall. Its
 * stress is the mean of the drive's last and this one. */
Step march_prepare(const March *march, const Lanes *state, double time, double next);

/* Fails if this energy is that of a flow that has blown up. */
Status march_check(const March *march, double time, double energy);
