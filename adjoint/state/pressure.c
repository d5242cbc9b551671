#include "adjoint/state/pressure.h"

#include "adjoint/spectral/factor.h"
#include "adjoint/state/velocity.h"
#include "adjoint/step/implicit.h"
#include "core/boundary/stress.h"
#include "core/terms/les/les.h"

void pressure_find_tangent(const Solver *solver, FluxTangent *fluxes, const Lanes *state,
                           const Lanes *change, Lanes *pressure) {
    fluxes(solver, state, change);
    pressure_solve_change(solver, change, pressure);
}

typedef struct {
    const Lanes *state, *pressure;
    Lanes *sensitivity;
} Poisson;

static void add_fluxes_transpose(const Solver *solver, size_t block, const Mesh *mesh, size_t width,
                                 const Lanes *load, Rows out) {
    const Grid *grid = &solver->grid;
    const Block *modes = &grid->block[block];
    const size_t ny = grid->settings.ny;
    Lanes *series = solver_work(solver)->series;
    lanes_clear(ny * width, series);
    banded_expand(&grid->q, 0, load, series + FLUX_FORCE_X, width);
    banded_expand(&grid->q, 1, load, series + FLUX_XY, width);
    for (Lanes *row = series; row < series + ny * width; row += width)
        FOR_LANES (l) {
            if (width > FLUX_FORCE_Y)
                row[FLUX_FORCE_Y].part[l] = row[FLUX_XY].part[l];
            row[FLUX_FORCE_X].part[l] *= modes->k.part[l];
            row[FLUX_XY].part[l] *= 2 * modes->k.part[l];
        }
    velocity_rotate(modes, ny, width, series + FLUX_FORCE_X, series + FLUX_FORCE_Z);
    velocity_rotate(modes, ny, width, series + FLUX_XY, series + FLUX_ZY);
    transform_apply(&mesh->moments_transposed, width, rows_of_series(series, width), out, NULL);
}

static void add_stress_transpose(const Solver *solver, size_t block, Wall wall, const Lanes *load,
                                 Lanes *sensitivity) {
    const Grid *grid = &solver->grid;
    Lanes stress[VARIABLE_COUNT] = {0};
    for (size_t n = 0; n < grid->settings.ny; n++)
        lanes_add(1, -solver_stress(solver)->shape[VARIABLE_Q][wall][n], &load[n],
                  &stress[VARIABLE_P]);
    FOR_LANES (l)
        stress[VARIABLE_P].part[l] *= grid->block[block].k.part[l];
    wall_add_rotated(grid, block, wall, stress,
                     wall_stress_array(solver, sensitivity, STRESS_APPLIED));
}

/* A lid has the viscous term and the flux for which a wall has its stress. */
static void add_walls_transpose(const Solver *solver, size_t block, const Lanes *load, Rows fluxes,
                                Lanes *sensitivity) {
    const Grid *grid = &solver->grid;
    const Block *modes = &grid->block[block];
    const double viscosity = solver->settings.flow.viscosity;
    Lanes *p = sensitivity + state_offset(grid, block, VARIABLE_P);
    for (Wall wall = WALL_LOWER; wall < pressure_closed_ends(solver); wall++) {
        Lanes term = {0}, v, curvature, flux[2] = {0};
        for (size_t n = 0; n < grid->q.boundary; n++)
            lanes_add(1, -wall_inward(wall) / grid->settings.height * grid->q.end[wall][0][n],
                      &load[n], &term);
        FOR_LANES (l) {
            v.part[l] = -viscosity * modes->k2.part[l] * term.part[l];
            curvature.part[l] = viscosity * modes->k.part[l] * term.part[l];
            flux[0].part[l] = -modes->k.part[l] * term.part[l] / 2;
        }
        implicit_wall_velocity_transpose(grid, block, wall, &v, p);
        if (wall < solver_walls(solver)) {
            add_stress_transpose(solver, block, wall, load, sensitivity);
            continue;
        }
        for (size_t n = 0; n < grid->settings.ny; n++)
            lanes_add(1, grid->p.end[wall][2][n], &curvature, &p[n]);
        velocity_rotate(modes, 1, 1, &flux[0], &flux[1]);
        lanes_add(2, 1, flux, rows_at(fluxes, 0, 0) + FLUX_XY);
        lanes_add(2, -wall_inward(wall), flux, rows_at(fluxes, 0, 1) + FLUX_XY);
    }
}

/* Leaves the exchanges as stage_explicit_transpose takes them. */
static void solve_block_transpose(const Solver *solver, size_t block, const void *context) {
    const Poisson *task = context;
    const Grid *grid = &solver->grid;
    const Les *les = solver_les(solver);
    const size_t ny = grid->settings.ny;
    const Lanes *flow = task->state + state_offset(grid, block, VARIABLE_P);
    Lanes *column = solver_work(solver)->column, *load = solver_work(solver)->terms,
          boundary_load[BASIS_MAX_BOUNDARY];
    memcpy(column, task->pressure + block * ny, ny * sizeof *column);
    factor_solve_transpose(pressure_factor(solver, block), boundary_load, column);
    memcpy(column, boundary_load, grid->q.boundary * sizeof *column);
    memcpy(load, column, ny * sizeof *column);
    pressure_clear_mean(grid, block, load);

    Rows rows = exchange_rows(&solver->exchange, block, COMPONENT_COUNT + solver->fluxes);
    velocity_of_block(solver, &solver->dealiased.mesh, block, flow, rows, NULL);
    rows.data += COMPONENT_COUNT;
    add_fluxes_transpose(solver, block, &solver->dealiased.mesh, solver->fluxes, load, rows);
    add_walls_transpose(solver, block, load, rows, task->sensitivity);
    if (!les)
        return;
    rows = exchange_rows(&les->exchange, block, 2 * les->fluxes);
    flux_strain(solver, block, &les->planes.mesh.values, les->fluxes, flow, rows, NULL);
    rows.data += les->fluxes;
    add_fluxes_transpose(solver, block, &les->planes.mesh, les->fluxes, load, rows);
}

void pressure_find_transpose(const Solver *solver, FluxTranspose *fluxes, const Lanes *state,
                             const Lanes *pressure, Lanes *sensitivity) {
    solver_for_blocks(solver, solve_block_transpose, &(Poisson){state, pressure, sensitivity});
    fluxes(solver, state, sensitivity);
}
