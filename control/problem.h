/* The optimal control problem: J and its gradient as functions of the variables, which are those of
 * each control in turn. Collective. */
#pragma once

#include "adjoint/checkpoint/trajectory.h"
#include "control/actuators/derivative.h"
#include "control/kinds/control.h"
#include "control/objective.h"
#include "control/optimizer/functional.h"

enum { MOST_CONTROLS = 4 };

typedef struct {
    const Solver *solver;
    Timeline timeline; /* with a fixed step, and marks on the knots and the observation's ends */
    const Lanes *initial;
    Objective objective;
    const Control *controls[MOST_CONTROLS]; /* some may be NULL */
    ControlSettings control;
    const Lanes *first_knot; /* the wall velocity that is held there; NULL for zero */
    StoreSettings store;
    Monitor monitor;
    /* J is the mean over an ensemble: the initial flow, and so many others. */
    const Lanes *const *others;
    size_t other_count;
    bool differentiates_all; /* by the initial flow and by the fixed parameters too */
} ProblemSettings;

typedef struct {
    const Control *control;
    ControlShape shape;
    size_t first; /* among the variables */
} ProblemPart;

typedef struct {
    Objective objective;
    Monitor monitor;
    PatchSettings patch;
    ProblemPart parts[MOST_CONTROLS];
    size_t part_count;
    size_t count, size;    /* the variables; and those of this rank, which are all or none */
    double *lower, *upper; /* NULL without bounds */
    bool sets_start;
    double sense;  /* the functional is sense J: -1 if J is to be largest */
    Inputs inputs; /* of the last evaluation; its start is the trajectory's level 0 */
    /* Of the last gradient: that of J without its penalty, and with it. */
    WallSeries sensitivity, gradient;
    ActuationAdjoint actuators; /* its values are without the penalty */
    double *value_gradient;
    Lanes *start_gradient; /* by a change that all starts share; NULL unless that is needed */
    Lanes **starts;        /* level 0 of each member of the ensemble */
    size_t members;
    const double *all_times; /* of the timeline, over which the actuators are priced */
    size_t all_steps;
    Trajectory trajectory; /* from the start of the control to the end of the observation */
    double *weights, *stored_weights; /* of the density at each of its levels, for one member */
    double fixed_part;                /* of J, from before the control starts */
    double observed;                  /* J without its penalty */
    double change, change_size;       /* of that along a tangent, and the sum of its terms' sizes */
    double rms_first, rms_last;       /* of u - target at the ends of the last trajectory */
} Problem;

#define FOR_PARTS(part, problem)                                                                   \
    for (const ProblemPart *(part) = (problem)->parts;                                             \
         (part) < (problem)->parts + (problem)->part_count; (part)++)

/* The same, but none on a rank without variables. */
#define FOR_HELD_PARTS(part, problem)                                                              \
    FOR_PARTS (part, problem)                                                                      \
        if (team_is_root())

/* Of two vectors of variables, on every rank. */
static inline double problem_dot(const Problem *problem, const double *a, const double *b) {
    return functional_dot(&(Functional){.size = problem->size, .collective = true}, a, b);
}

/* Runs the flow up to the start of the control, once. A pool that counts gets no snapshots. */
Status problem_new(Pool *pool, const ProblemSettings *settings, Problem **problem);

Functional problem_functional(Problem *problem);

/* Sets the problem's inputs from x. */
void problem_set(Problem *problem, const double *x);

/* These go through the controls. */
void problem_guess(Problem *problem, const Guess *guess, double *x);
void problem_random(const Problem *problem, uint64_t seed, double rms, double *x);
void problem_keep(Problem *problem, const Archive *archive);

/* The length of an x that stands for this rms velocity. */
double problem_length(const Problem *problem, double rms);

/* With A the derivative of the trajectory with respect to the inputs, and y the derivative of J
 * with respect to the trajectory, the error of <A d, y> = <d, A^T y>, relative to the sum of the
 * sizes of the terms on the left. The problem's last evaluation must have been a gradient. */
Status problem_transpose_error(Problem *problem, const double *direction, double *error);
