/* From the case to the timeline, and to the windows of the control and the objective. */
#pragma once

#include "simulation/setup/setup.h"

Status setup_timeline(Pool *pool, Case *c, double start, Timeline *timeline);
/* The window in these keys: by default all of the box before its fringe. */
Status setup_x_window(Case *c, double *start, double *end);
Status check_window_points(const Case *c, const GridSettings *grid, const double *start,
                           const double *end);
Status setup_patch(Case *c, const SolverSettings *solver, PatchSettings *patch);

/* These add their marks to the setup's timeline. */
Status setup_control_times(Pool *pool, Case *c, Setup *setup);
Status setup_objective(Pool *pool, Case *c, Setup *setup);

/* Fails if the window in these keys is empty, or must lie within the run and does not; warns if it
 * misses a run that begins at first. */
Status check_time_window(const Case *c, const double *start, const double *end, double first,
                         bool within, const Timeline *timeline);
double default_interval(double length);
/* Knots from start to end that are at most the interval in this key apart. The timeline gets their
 * marks. */
Status setup_even_knots(Pool *pool, const Case *c, const double *interval, double start, double end,
                        Timeline *timeline, size_t *count, double **times);
/* A step that follows the CFL number gets short enough for this frequency, which may be 0. */
void limit_step_to_frequency(double frequency, Timeline *timeline);

/* The highest frequency of [forcing], [strip] and [inflow], or 0. */
double setup_frequency(const Case *c);

/* Whether the case is about the drag of its walls; and whether runs report their drag and power. */
bool setup_seeks_drag(const Case *c);
bool setup_measures_power(const Case *c);
