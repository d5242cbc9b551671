/* The statistics of a simulation: when they are sampled, and what is said of them. Collective. */
#pragma once

#include "core/statistics/wall_control.h"
#include "simulation/job.h"

typedef struct {
    const Simulation *sim;
    Statistics *statistics;              /* NULL if none are wanted */
    WallControlStatistics *wall_control; /* of the control-based wall model; may be NULL */
    StatisticsReport report;
    double start; /* of the means */
    Lanes *wall_rate;
    bool turbulent; /* at the start */
} Sampling;

/* Whether a flow is fully turbulent, by its case or by its state. */
bool sampling_is_turbulent(const Simulation *sim, const Lanes *state);

/* The state is that at the start. Without a folder it writes no files. */
Sampling sampling_new(Pool *pool, const Job *job, const Simulation *sim, const char *folder,
                      const Lanes *state);

/* At the start, and after each step. control is what the march had before the step. */
void sampling_record(const Sampling *sampling, const March *march, const Lanes *control,
                     size_t steps);

void sampling_keep(Sampling *sampling, const Archive *archive);

/* After a restart file was read: a later statistics.start than its own starts the means afresh. */
void sampling_resume(Sampling *sampling, const March *march);

/* Carries the means on to the end of the run. No restart file may be written after it, so that a
 * run that is extended equals a longer one. */
void sampling_close(const Sampling *sampling, const March *march);

/* Writes the files, and adds to the summary unless it is NULL. */
Status sampling_write(const Sampling *sampling, Summary *summary);

/* Where the means of a run begin: with its statistics if they begin before its end, else with
 * itself. */
double sampling_first_time(const Sampling *sampling);

/* After sampling_write: whether the mean stresses balance. Warns if they do not, with the cause. */
Resolution sampling_resolution(const Sampling *sampling, const Summary *summary);

/* Says whether a flow that started turbulent still is, and how its wall model fared. */
void sampling_judge(const Sampling *sampling, const Lanes *state, Summary *summary);
