/* The feedback and the estimator of a run. */
#pragma once

#include "simulation/run.h"

/* For a law on the walls of [control]: opposition control if gains is NULL. */
FeedbackSettings feedback_settings(const Simulation *sim, const Gains *gains);

/* Gives the settings this law, with the simulation's gains. LQG has an estimator, and with
 * `watched` any law or none has. */
RunSettings with_feedback(Pool *pool, const Simulation *sim, FeedbackKind law, bool watched,
                          RunSettings settings);

/* With the case's stored control or its feedback, and its estimator. */
RunSettings run_of_case(const Job *job, Simulation *sim);
