/* A simulation with its outputs, for run, optimize and compare. Collective. */
#pragma once

#include "control/feedback/law.h"
#include "simulation/hooks/receding.h"
#include "simulation/job.h"

/* What a simulation goes on from, if the job is resuming. */
typedef enum { RESUME_NEVER, RESUME_RESTART, RESUME_RESTART_OR_FIELD } Resume;

typedef struct {
    const char *label, *folder;
    bool baseline; /* writes only tables, named *_uncontrolled.csv */
    Resume resume;
    WallSeries *control; /* at most one of these two */
    Feedback *feedback;  /* its record becomes the folder's control.nc */
    Receding *receding;  /* makes the control on the way, which becomes that too; may be NULL */
} RunSettings;

/* Advances the state from the simulation's start, and adds the keys of `run` to the summary. */
Status simulate(Job *job, const Simulation *sim, const RunSettings *settings, Lanes *state,
                Summary *summary);

/* The same on a copy of the simulation's initial state. */
Status simulate_copy(Job *job, const Simulation *sim, const RunSettings *settings,
                     Summary *summary);

/* Where and when a control acts, for the figures. */
void summarise_windows(const Simulation *sim, double start, double end, Summary *summary);
