/* From [feedback] to the settings of the gains and of the estimator's sensors. */
#pragma once

#include "simulation/setup/setup.h"

/* A file of gains implies Riccati feedback, unless a stored control acts. */
void feedback_fill_kind(Case *c);

/* For a run with the case's stored control or its feedback; for compare; and for riccati. */
Status run_needs(Case *c, Needs *needs);
Needs compare_needs(const Case *c);
Needs design_needs(const Case *c);

static inline bool case_seeks_penalty(const Case *c) {
    return case_has(c, &c->feedback.penalty) && c->feedback.penalty == 0;
}

static inline bool case_estimates(const Case *c) {
    return c->feedback.kind == FEEDBACK_LQG || c->feedback.estimator != ESTIMATOR_NONE;
}

/* Before the control's keys are filled: through walls or through actuators. */
Status feedback_choose_path(Case *c, const Setup *setup);
/* Whether feedback drives this actuator. */
bool feedback_feeds(const Case *c, const Setup *setup, const CaseActuator *actuator);

/* Once the setup has its patch. */
Status setup_feedback(Case *c, Setup *setup);
