/* A receding horizon (Bewley, Moin and Temam 2001): the control is optimised over a few knots, the
 * flow advances over the first of them, and the next horizon starts from there. */
#pragma once

#include "control/problem.h"

typedef struct {
    size_t intervals; /* between the knots of one horizon; 0 if it does not recede */
    size_t advance;   /* intervals from one horizon's start to the next's */
    double length;
    bool open_ended; /* the observation lasts to the end of the run, so horizons look beyond it */
} HorizonSettings;

/* The part of a problem that the horizon from this knot covers, for a flow at this time. The wall
 * velocity at that knot is left to the caller. False if there is nothing to optimise. */
bool horizon_problem(Pool *pool, const HorizonSettings *horizon, size_t knot, double time,
                     ProblemSettings *settings);
