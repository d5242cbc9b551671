/* How well a grid and a step resolve a flow. Each measure is a share of the viscous dissipation,
 * which lies in the small scales and so feels a coarse grid first:
 *
 *   in x, y and z, the share of the last sixth of the waves or Legendre polynomials;
 *   in time, what the Runge-Kutta scheme adds. A step takes a multiple of (omega dt)^4 of the
 * energy of a wave, and in all that multiple of |dt^2 d2u/dt2|^2, as seen from the moving frame.
 *
 * Collective. */
#pragma once

#include "core/step/march.h"

typedef enum { DIRECTION_X, DIRECTION_Y, DIRECTION_Z, DIRECTION_TIME, DIRECTION_COUNT } Direction;

typedef struct {
    double share[DIRECTION_COUNT];
    bool weak; /* the disturbance is too weak for its waves to interact fully */
} Tails;

typedef struct {
    const Solver *solver;
    const Lanes *reference; /* the flow from which the disturbance counts; NULL for the base flow */
    bool disturbed;         /* else what the flow has is judged beside the shear on the wall */
    double start;           /* of the means */
    double interacting;     /* the mean square velocity at which waves interact fully */
                            /* Integrals over time, up to the last sample. */
    struct {
        double time, duration, tails[DIRECTION_TIME], wall_stress;
        double step_loss, viscous_loss, energy, timed, relative_loss;
    } sums;
    double dt;   /* of the first step of a second difference; 0 if there is none under way */
    size_t rows; /* of a block in the difference */
    Lanes *difference;
    double *partials; /* [own block][sum] */
} ResolutionMeter;

ResolutionMeter resolution_meter_new(Pool *pool, const Solver *solver, const Lanes *reference,
                                     bool disturbed, double start);

/* After each step, which is the run's so manyth. It samples at a few early ones, then at every
 * 32nd. */
void resolution_record(ResolutionMeter *meter, const March *march, size_t steps,
                       double wall_stress);

void resolution_keep(ResolutionMeter *meter, const Archive *archive);

/* Means over time, which reach to the march's present state. *wall_stress goes from that of this
 * state to its mean. */
Tails resolution_tails(const ResolutionMeter *meter, const March *march, double *wall_stress);
