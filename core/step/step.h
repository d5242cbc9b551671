/* The time step: Runge-Kutta stages for the explicit terms R, each with Crank-Nicolson for
 * viscosity. With s = new + old, which spares applying K,
 *
 *     (M + (gamma + zeta) dt nu K / 2) s = 2 M old + dt (gamma R + zeta R of the stage before).
 *
 * Crank-Nicolson leaves the stiffest modes undamped, so the steps after a jump take implicit Euler
 * in its place (Rannacher 1984). They have s = new, M old, and twice the weight on K.
 *
 * In a moving frame the equation holds for values that are shifted to the middle of the stage. */
#pragma once

#include "core/step/frame.h"
#include "core/terms/source.h"

/* The wall velocity moves linearly from what the state has to wall, at the end of the step.
 * The stress in wall is added to the wall model's, and held. */
typedef struct {
    double time, dt;
    const Lanes *wall;
    bool trial;           /* the models' memory is not updated */
    bool damped;          /* implicit Euler for viscosity */
    Lanes *wall_pressure; /* gets the mean of p + v^2 over the step, unless it is NULL */
} Step;

static inline StepTime stage_time(const Solver *solver, const Step *step, size_t stage) {
    return (StepTime){step->time + solver->scheme.stage[stage].start * step->dt,
                      step->time + step->dt / 2};
}

static inline double stage_length(const Solver *solver, const Step *step, size_t stage) {
    const StageWeights *weights = &solver->scheme.stage[stage];
    return (weights->gamma + weights->zeta) * step->dt;
}

static inline FrameShift stage_shift(const Solver *solver, const Step *step, size_t stage,
                                     size_t block) {
    return frame_shift(&solver->grid.block[block], solver->settings.frame,
                       stage_length(solver, step, stage));
}

/* s = new + this times old. */
static inline double step_old_weight(const Step *step) {
    return step->damped ? 0 : 1;
}

static inline double stage_diffusion(const Solver *solver, const Step *step, size_t stage) {
    return stage_length(solver, step, stage) * solver->settings.flow.viscosity /
           (1 + step_old_weight(step));
}

/* The part of the wall velocity's remaining way that a stage covers. */
static inline double stage_wall_share(const Solver *solver, size_t stage) {
    const StageWeights *weights = &solver->scheme.stage[stage];
    return (weights->gamma + weights->zeta) / (1 - weights->start);
}

/* Brings the models' memory up to date with the flow at this time, dt after the last call. Each
 * step ends with it. Collective. */
void step_update_models(const Solver *solver, double time, double dt, Lanes *state);

/* Starts every model afresh on a flow that has replaced the state's. Collective. */
void step_reset_models(const Solver *solver, Lanes *state);

/* The halves of a stage, apart so that dt can follow from the rate (see nonlinear_apply). Nothing
 * else may use the exchange between them. in and out may be the same. */
void stage_explicit(const Solver *solver, const Lanes *in, double *rate);
void stage_advance(const Solver *solver, const Step *step, size_t stage, const Lanes *in,
                   Lanes *out);

/* The second half for one block, in place, if the solver has no models. */
void stage_advance_block(const Solver *solver, const Step *step, size_t stage, size_t block,
                         Lanes *state);

void stage_apply(const Solver *solver, const Step *step, size_t stage, const Lanes *in, Lanes *out);
