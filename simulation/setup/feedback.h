/* The feedback of a case's run. */
#pragma once

#include "simulation/run.h"

/* A file of gains implies Riccati feedback, unless a stored control acts. */
void feedback_fill_kind(Case *c);

/* For a run with the case's stored control or its feedback. */
Status run_needs(Case *c, Needs *needs);

/* Opposition control if gains is NULL. */
FeedbackSettings feedback_settings(const Simulation *sim, const Gains *gains);
Feedback *feedback_from_case(Pool *pool, const Simulation *sim, const Gains *gains);

/* With the case's stored control or its feedback. */
RunSettings run_of_case(const Job *job, Simulation *sim);
