/* What is reported of a flow, besides its energy. Collective. */
#pragma once

#include "core/step/solver.h"

typedef struct {
    /* nu dU/dn with n into the flow; with a subgrid model that of the momentum balance; or the
     * given one. 0 at a free stream. */
    double stress[WALL_COUNT];
    double re_tau;            /* from the mean size of those, and the unit of length */
    double bulk;              /* the mean of u over the box */
    double pressure_gradient; /* the mean dp/dx, outside a fringe */
} MeanFlow;

/* The base flow's part, which the caller keeps and hands to mean_flow. */
MeanFlow mean_flow_of_base(const Solver *solver);
MeanFlow mean_flow(const Solver *solver, const MeanFlow *base, const Lanes *state);

/* How state - reference is spread in y, within an energy_window: the rms velocity at the top
 * of the box over its largest value. */
double top_to_peak_ratio(const Solver *solver, const Lanes *state, const Lanes *reference,
                         const double *window);
