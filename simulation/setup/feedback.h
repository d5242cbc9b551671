/* A case's run: what acts in it, its march and its energy. */
#pragma once

#include "control/feedback/law.h"
#include "simulation/simulation.h"

/* A file of gains implies Riccati feedback, unless a stored control acts. */
void feedback_fill_kind(Case *c);

/* For a run with the case's stored control or its feedback. */
Status run_needs(Case *c, Needs *needs);

/* Opposition control if gains is NULL. */
FeedbackSettings feedback_settings(const Simulation *sim, const Gains *gains);
Feedback *feedback_from_case(Pool *pool, const Simulation *sim, const Gains *gains);

/* Along the simulation's timeline, with a control, feedback or neither. Collective, as is
 * run_energy. */
March run_march(Pool *pool, const Simulation *sim, WallSeries *control, Feedback *feedback,
                Lanes *state);

/* E without the fringe. If there is one, profile gets the energy at the nx points in x. */
double run_energy(const Simulation *sim, const March *march, double *profile);
