/* The optimal control problem: J and its gradient as functions of the variables, which are those
 * of the walls and then those of the initial disturbance. Either part may be empty. Collective. */
#pragma once

#include "adjoint/step/trajectory.h"
#include "control/kinds/start.h"
#include "control/kinds/walls.h"
#include "control/objective.h"
#include "control/optimizer/functional.h"

/* One from outside, in place of the objective's own. */
typedef struct {
    double (*value)(void *context, double time, const Lanes *state);
    void (*transpose)(void *context, double time, const Lanes *state, double weight,
                      Lanes *sensitivity);
    void *context;
} Density;

typedef struct {
    const Solver *solver;
    Timeline timeline; /* with a fixed step, and marks on the knots and the observation's ends */
    const Lanes *initial;
    Objective objective;
    PatchSettings patch;
    size_t knots; /* 0 if the walls do not act */
    const double *knot_times;
    StoreSettings store;
    Monitor monitor;
    const Lanes *first_knot; /* the wall velocity that is held there; NULL for zero */
    InitialSettings disturbance;
    Density density; /* none if its value is NULL */
} ProblemSettings;

typedef struct {
    Objective objective;
    Density density;
    double sense; /* the functional is sense J: -1 for an initial disturbance, which is to grow */
    size_t size;
    Variables variables;
    InitialVariables disturbance;
    WallSeries control;     /* of the last evaluation, whose start is the trajectory's level 0 */
    WallSeries sensitivity; /* of the last gradient: that of J without its penalty */
    WallSeries gradient;
    Trajectory trajectory;      /* from the start of the control to the end of the observation */
    const double *weights;      /* of the density at each of its levels */
    const double *times;        /* of those levels */
    double fixed_part;          /* of J, from before the control starts */
    double observed;            /* J without its penalty */
    double rms_first, rms_last; /* of u - target at the ends of the last trajectory */
} Problem;

/* The states that a problem allocates beside its store and its initial variables. */
enum { PROBLEM_STATES = TRAJECTORY_STATES + 1 };

/* Runs the flow up to the start of the control, once. */
Status problem_new(Pool *pool, const ProblemSettings *settings, Problem **problem);

Functional problem_functional(Problem *problem);

/* Sets the problem's control and its start from x. */
void problem_set(Problem *problem, const double *x);

static inline const Lanes *problem_start(const Problem *problem) {
    return problem->trajectory.march.state;
}

typedef struct {
    const WallSeries *control; /* with any knots, or none */
    const Lanes *start;
    double noise; /* the share of the start's energy that goes to noise in every mode */
    uint64_t seed;
} Guess;

/* Sets x to the admissible part of a guess. */
void problem_guess(Pool *pool, Problem *problem, const Guess *guess, double *x);

/* Random long waves of this rms velocity. */
void problem_random(const Problem *problem, uint64_t seed, double rms, double *x);

/* The length of an x that stands for this rms velocity. */
double problem_length(const Problem *problem, double rms);
