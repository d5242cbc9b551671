/* The flow of a case, ready to run: solver, sources, start, and what is measured. Collective. */
#pragma once

#include "control/actuators/actuation.h"

#include "control/objective.h"
#include "control/wall_series.h"
#include "simulation/setup/setup.h"

typedef struct {
    const Case *c;
    Setup setup;
    Solver *solver;
    Actuation *actuation;
    Lanes *initial;
    Lanes **starts; /* of the members of its ensemble; the first is initial */
    size_t members;
    Lanes *reference;       /* the settled flow of a spatial layer; else NULL, the base flow */
    const double *physical; /* the energy_window without the fringe; NULL if there is none */
    Objective objective;
    WallSeries stored;         /* control.file; it has no knots if there is none */
    const Lanes *stored_start; /* control.file for control.kind = initial; else NULL */
    Gains *gains[GAIN_KINDS];  /* NULL if there is no need */
    Lanes *estimate;           /* feedback.estimate; else NULL */
    bool penalty_is_sought;    /* of the gains, by this command */
    double gains_seconds;
    double frequency; /* the highest of the sources, or 0 */
} Simulation;

/* Builds the solver, and reads every file that the case names. The reference, and gains that no
 * file gives, are left to simulation_launch. */
Status simulation_new(Pool *pool, const Case *c, const Setup *setup, Simulation **sim);

Lanes *simulation_copy_start(Pool *pool, const Simulation *sim);

/* E without the fringe. If there is one, profile gets the energy at the nx points in x. */
double simulation_energy(const Simulation *sim, const March *march, double *profile);
/* The same of the difference of two flows. */
double simulation_distance(const Simulation *sim, const Lanes *state, const Lanes *other,
                           double *profile);
