#include "simulation/setup/refinement.h"

static const double REFINED_CFL = 1.3;

/* The points in y crowd at the walls, where the step may have to be shorter still. */
Setup setup_refined(const Setup *setup) {
    Setup fine = *setup;
    GridSettings *grid = &fine.solver.grid;
    grid->nx = grid->nx > 2 ? grid_refined(grid->nx, REFINEMENT, false) : grid->nx;
    grid->nz = grid->nz > 2 ? grid_refined(grid->nz, REFINEMENT, false) : grid->nz;
    grid->ny = grid_refined(grid->ny, REFINEMENT, true);
    fine.needs = (Needs){.marches = true};
    fine.solver.with_adjoint = fine.solver.with_pressure = false;
    fine.start.spin_up = 0;
    fine.start.lost = true;
    fine.timeline.dt /= REFINEMENT;
    fine.timeline.cfl = REFINED_CFL;
    return fine;
}
