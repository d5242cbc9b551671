/* One-dimensional laws of the wall: the stress under a velocity known at one height. The functions
 * are pure and allocate nothing. Vectors are (x, z), y is the distance from the wall, and stress
 * and pressure are per unit density. The ODE laws solve
 *     d/dy [(nu + nu_t) dU/dy] = source(y),   U(0) = 0,   U(height) = velocity. */
#pragma once

#include <stdbool.h>

typedef enum {
    WALL_LAW_LOG,               /* wall_law_log_velocity, along the velocity */
    WALL_LAW_EQUILIBRIUM,       /* Wang and Moin (2002): no source */
    WALL_LAW_PRESSURE_GRADIENT, /* the same with the source grad p */
    WALL_LAW_DUPRAT,            /* Duprat et al. (2011): grad p, which enters nu_t too */
    WALL_LAW_HICKEL,            /* Hickel et al., eq. 4.1: grad p (1 - min(y/y_pg, 1)) */
    WALL_LAW_HICKEL_VELOCITY,   /* their eq. 4.2: grad p + convection min(|U/velocity|, 1)^(3/2),
                                   solved along the velocity alone */
    WALL_LAW_COUNT,
} WallLaw;

static const double HICKEL_HEIGHT = 4;

typedef struct {
    double viscosity, height;
    double velocity[2]; /* at the height, relative to the wall */
    double pressure_gradient[2];
    double convection[2]; /* (u . grad) u at the height; for WALL_LAW_HICKEL_VELOCITY only */
    double hickel_height; /* y_pg u_p / nu, for WALL_LAW_HICKEL; 0 for HICKEL_HEIGHT */
} WallLawInput;

typedef struct {
    double stress[2]; /* nu dU/dy at the wall; always finite */
    bool converged;   /* if not, the stress is the last estimate, or zero if there is none */
} WallLawResult;

/* guess is an earlier stress, or zero, or NULL. It changes only the cost: where a pressure gradient
 * allows several stresses, the result is the largest, which is that of the attached flow. */
WallLawResult wall_law_solve(WallLaw law, const WallLawInput *input, const double guess[2]);

/* The law's profile under this stress, at any y >= 0. */
void wall_law_velocity(WallLaw law, const WallLawInput *input, const double stress[2], double y,
                       double velocity[2]);

/* U+ = 2.41 ln y+ + 5.2 (Moin, Templeton and Wang 2006), and y+ below where the two meet. */
double wall_law_log_velocity(double y_plus);
