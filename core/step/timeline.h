/* The times of the steps. Every mark (a knot, a window's end, an output) falls on a step: the
 * steps up to it are shortened evenly. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "core/support/pool.h"

/* A sudden change, which excites the stiffest viscous modes. */
typedef struct {
    bool happens;
    double time;
} Jump;

/* The flow is replaced, or what acts on the walls is switched on or off. */
typedef enum { JUMP_FLOW, JUMP_ON, JUMP_OFF, JUMP_KINDS } JumpKind;

typedef struct {
    double start, end;
    double dt;  /* the longest step */
    double cfl; /* 0 for a fixed step; else the step is also at most this part of its limit */
    const double *marks; /* ascending */
    size_t mark_count;
    Jump jumps[JUMP_KINDS];
    const double *switches; /* ascending: further jumps of what acts on the walls */
    size_t switch_count;
    const double *pause; /* one more mark, for a time; may be NULL */
} Timeline;

/* Times closer than this are the same time. */
double timeline_tolerance(const Timeline *timeline);

/* Adds marks in any order; those outside the timeline, or on another, are dropped. */
void timeline_add_marks(Pool *pool, Timeline *timeline, size_t count, const double *marks);

/* Adds switches in any order. */
void timeline_add_switches(Pool *pool, Timeline *timeline, size_t count, const double *switches);

/* The end of the step that starts at time, given the rate of nonlinear_apply. */
double timeline_next(const Timeline *timeline, double time, double rate);

/* Whether this step is one of the two that follow a jump. */
bool timeline_follows_jump(const Timeline *timeline, double time, double next);

/* The step that keeps within the CFL number at this stability limit. It is rounded down to two
 * digits, so that round-off cannot change it. */
double timeline_fixed_step(const Timeline *timeline, double limit);

/* For a fixed step: the steps + 1 times from start to end. */
double *timeline_times(Pool *pool, const Timeline *timeline, size_t *steps);

/* The time as a user would type it, 0.3 for 3 * 0.1, if round-off alone parts the two. */
double time_as_typed(double time);

/* The first of the ascending times that is above this one, or count. */
size_t times_after(size_t count, const double *times, double time);
