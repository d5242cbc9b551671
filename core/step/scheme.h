/* Low-storage Runge-Kutta schemes of third order. Stage k adds dt (gamma_k R_k + zeta_k R_{k-1}),
 * and so lasts (gamma_k + zeta_k) dt. */
#pragma once

#include <stddef.h>

typedef enum { SCHEME_THREE_STAGE, SCHEME_FIVE_STAGE } SchemeKind;
enum { MOST_STAGES = 5 };

typedef struct {
    double gamma, zeta;
    double start; /* as a fraction of the step */
} StageWeights;

/* Rates times dt are stable within the quarter ellipse that has the two limits as its axes. */
typedef struct {
    size_t stages;
    StageWeights stage[MOST_STAGES];
    double advection_limit, damping_limit;
    /* For the choice of the step: the least share that counts of a rare peak of the advection; and
     * the steps for each radian that the waves with the energy turn, at the limit. */
    double peak_share, steps_per_radian;
    double loss; /* a step takes this times (omega dt)^4 of the energy of a slow wave */
} Scheme;

/* The first is Wray's (Spalart, Moser and Rogers 1991). The second has the stability polynomial
 * 1 + z + z^2/2 + z^3/6 + z^4/30 + z^5/180, and so covers 29% more time with a stage. Its stages'
 * lengths are positive, as Crank-Nicolson needs, and near those with the least error of fourth
 * order. */
static const Scheme SCHEMES[] = {
    [SCHEME_THREE_STAGE] = {3,
                            {{8.0 / 15, 0, 0},
                             {5.0 / 12, -17.0 / 60, 8.0 / 15},
                             {3.0 / 4, -5.0 / 12, 2.0 / 3}},
                            1.7320508075688772,
                            2.51,
                            1,
                            0,
                            1.0 / 12},
    [SCHEME_FIVE_STAGE] = {5,
                           {{0.286, 0, 0},
                            {0.32842669892285103, -0.13842669892285103, 0.286},
                            {0.79789665378719299, -0.36216963898913418, 0.476},
                            {0.077178690209628253, -0.047178690209628255, 0.9117270147980588},
                            {0.96045928412167569, -0.90218629891973445, 0.9417270147980588}},
                           3.71,
                           3.25,
                           0.5,
                           1.25,
                           1.0 / 60}};
