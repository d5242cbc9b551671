/* A control maps some of the optimiser's variables to the inputs of a run. The variables are scaled
 * so that their Euclidean product is the control's L2 product. The first rank alone holds
 * them, and their bounds and gradient; the others have their share of the inputs. Collective, but
 * for bound and confine, which the first rank alone calls. */
#pragma once

#include "control/actuators/actuation.h"
#include "control/patch.h"
#include "control/wall_series.h"

/* What controls set; the same holds its change, or the sensitivity to it. */
typedef struct {
    WallSeries walls;
    Lanes *start;
    double *values; /* of the actuation */
} Inputs;

typedef struct {
    PatchSettings patch;
    size_t knots; /* 0 if the walls do not act */
    const double *times;
    double energy;          /* of an initial disturbance, over the whole box */
    const Lanes *reference; /* the flow that it disturbs; NULL for the base flow */
    Actuation *actuation;   /* may be NULL */
    const double *values; /* its first guess, and those that are held; NULL for its first values */
    double start, end;    /* between which its variables act */
} ControlSettings;

/* A control in a problem. */
typedef struct {
    void *self;
    size_t size;   /* its variables */
    double extent; /* their squared length at unit rms velocity */
    bool bounded;
    bool orthogonal;   /* the variables are point values, of which an orthogonal projection acts */
    bool needs_length; /* see calibrate */
} ControlShape;

typedef struct {
    const WallSeries *walls; /* with any knots, or none */
    const Lanes *start;
    double noise; /* the share of the start's energy that goes to noise in every mode */
    uint64_t seed;
} Guess;

typedef struct {
    bool sets_start; /* and so makes J largest */
    ControlShape (*make)(Pool *pool, const Solver *solver, const ControlSettings *settings);
    void (*apply)(void *self, const double *x, Inputs *inputs);
    /* The part of that which is linear in x: without limits, offsets or scaling to an energy. */
    void (*direction)(void *self, const double *x, Inputs *change);
    /* The transpose of the derivative of apply about x. */
    void (*transpose)(void *self, const double *x, const Inputs *sensitivity, double *gradient);
    /* These set x: to the admissible part of a guess, and to a random change of this rms, in long
     * waves. */
    void (*guess)(void *self, const Guess *guess, double *x);
    void (*random)(void *self, uint64_t seed, double rms, double *x);
    /* May be NULL: it narrows infinite bounds; and lists what guess has left, for a restart. */
    void (*bound)(void *self, double *lower, double *upper);
    void (*keep)(void *self, const Archive *archive);
    /* If it is bounded and orthogonal: the nearest x within these bounds that acts whole. */
    void (*confine)(void *self, const double *lower, const double *upper, double *x);
    /* If it needs that: rescales its variables, given the length that the optimum's are likely to
     * have. */
    void (*calibrate)(void *self, double length);
} Control;

/* Of so many variables, those that this rank holds. */
static inline size_t control_held(size_t count) {
    return team_is_root() ? count : 0;
}

extern const Control WALLS_CONTROL, START_CONTROL, ACTUATORS_CONTROL;
