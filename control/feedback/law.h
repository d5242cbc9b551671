/* Feedback in the simulation: Riccati gains, opposition control or another law, on a patch or
 * through actuators, and in a window of time. What it applies is recorded as a control. */
#pragma once

#include "control/actuators/actuation.h"
#include "control/feedback/estimator.h"
#include "control/wall_series.h"

typedef struct {
    const Gains *gains;     /* for the patch's walls; NULL for opposition control */
    double height;          /* of opposition control's sensing plane above its wall */
    const Lanes *reference; /* the flow from which deviations count; NULL for the base flow */
    PatchSettings patch;
    double start, end;
    const Lanes *asked; /* the wall velocity of a law from outside, set before each step; or NULL */
    const Lanes *first; /* the wall velocity at the start, if it goes on from earlier; else NULL */
    const Estimator *estimator; /* whose estimate the gains get in place of the flow; or NULL */
    Actuation *actuation;       /* whose fed actuators act in place of the patch; or NULL */
    double renewal;             /* of gains for a mean profile; see Renewal */
} FeedbackSettings;

typedef struct Feedback Feedback;

Feedback *feedback_new(Pool *pool, const Solver *solver, const FeedbackSettings *settings);

WallDrive feedback_drive(Feedback *feedback);

/* What it gives the actuators, which are then to act in its drive's place; or NULL. */
const FedSignals *feedback_signals(const Feedback *feedback);
/* The wall array that it has asked for last. */
const Lanes *feedback_velocity(const Feedback *feedback);

/* Before each step: renews gains for a mean profile, if that is due. Collective. */
Status feedback_renew(Feedback *feedback, const March *march, Monitor monitor);
size_t feedback_renewals(const Feedback *feedback);

/* Whether the gains have mostly undone in one step what they did in the last, as they do if they
 * are too fast for the step. */
bool feedback_chatters(const Feedback *feedback);

/* A knot for each step, or for every second, fourth, .. step once they are too many. */
const WallSeries *feedback_record(const Feedback *feedback);

void feedback_keep(Feedback *feedback, const Archive *archive);

/* Without a restart: carries on at this time from the record of an earlier run. */
void feedback_resume(Feedback *feedback, const WallSeries *record, double time);
