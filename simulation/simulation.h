/* The flow of a case, ready to run: solver, sources, start, and what is measured. Collective. */
#pragma once

#include "control/objective.h"
#include "control/wall_series.h"
#include "simulation/setup/setup.h"

typedef struct {
    const Case *c;
    Setup setup;
    Solver *solver;
    Lanes *initial;
    const Lanes *reference; /* the settled flow of a spatial layer; else NULL, the base flow */
    const double *physical; /* the energy_window without the fringe; NULL if there is none */
    Objective objective;
    WallSeries stored;         /* control.file; it has no knots if there is none */
    const Lanes *stored_start; /* control.file for control.kind = initial; else NULL */
    const Gains *gains;        /* feedback.file; NULL if there is none, or no need */
    double frequency;          /* the highest of the sources, or 0 */
} Simulation;

/* Builds the solver, and reads every file that the case names. */
Status simulation_new(Pool *pool, const Case *c, const Setup *setup, Simulation **sim);

/* The wall velocity of the strip and a control at some time. */
Lanes *simulation_wall(Pool *pool, const Simulation *sim, const WallSeries *control, double time);

/* The wall velocity of the initial flow, less the strip's; and whether that is above round-off. */
Lanes *simulation_blowing(Pool *pool, const Simulation *sim, double time);
bool simulation_is_blowing(const Simulation *sim, const Lanes *blowing);
