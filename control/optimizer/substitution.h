/* Variables y in which a search converges faster than in the functional's own x. They have no
 * bounds, and suit the neighbourhood of one point, which has y = 0. */
#pragma once

#include "core/state/archive.h"

/* A point that has been evaluated. */
typedef struct {
    const double *x, *gradient;
    double value;
    double gradient_norm; /* projected on the bounds */
} Iterate;

typedef struct {
    /* May be NULL: the work that is needed once; a move of the first guess to a point that some y
     * gives; and the gradient's norm, if that is not the plain one. */
    Status (*prepare)(void *self);
    void (*admit)(void *self, double *x);
    double (*gradient_norm)(void *self, const double *x, const double *gradient);

    /* Puts y = 0 at this point, and gives the gradient in y there. The first step will be *step
     * times that; on entry *step is what suited the variables before. */
    void (*centre)(void *self, Iterate at, double *step, double *gradient_y);
    void (*place)(void *self, const double *y, double *x);
    /* Gives the gradient in y, and whether the variables should be centred on this point anew. */
    bool (*pull_back)(void *self, Iterate at, double *gradient_y);
    void (*keep)(void *self, const Archive *archive);
    void *self;
} Substitution;
