/* The momentum equation tested with grad phi, for phi free at the walls. With F and T the force
 * and the flux along k, as flux_moments gives them,
 *
 *     mean of P' phi' + k^2 P phi = mean of k F phi + (2 k T + F_y) phi'
 *                                   + [phi (nu lap v - dv/dt - k T)] / height.
 *
 * A lid with a given v counts as a wall. On one with a given u, P is the base flow's, which leaves
 * out a term of second order in v. In a free stream P decays as exp(-k y). */
#include "core/state/pressure.h"

#include "core/boundary/stress.h"
#include "core/state/velocity.h"
#include "core/step/implicit.h"
#include "core/step/step.h"
#include "core/terms/les/les.h"

typedef struct {
    const Lanes *state, *wall_rate;
    Lanes *pressure;
    const Source *sources;
    bool of_change; /* which has no part of the base flow */
} Poisson;

static void add_on_wall(const Grid *grid, Wall wall, const Lanes *term, Lanes *load) {
    const double outward = -wall_inward(wall) / grid->settings.height;
    for (size_t n = 0; n < grid->q.boundary; n++)
        lanes_add(1, outward * grid->q.end[wall][0][n], term, &load[n]);
}

static void add_fluxes(const Solver *solver, size_t block, const Transform *to_moments,
                       size_t width, Rows in, Lanes *load) {
    const Grid *grid = &solver->grid;
    const Block *modes = &grid->block[block];
    Lanes *series = flux_moments(solver, block, to_moments, width, in, NULL);
    for (Lanes *row = series; row < series + grid->settings.ny * width; row += width)
        FOR_LANES (l) {
            row[FLUX_FORCE_X].part[l] *= modes->k.part[l];
            row[FLUX_XY].part[l] *= 2 * modes->k.part[l];
            if (width > FLUX_FORCE_Y)
                row[FLUX_XY].part[l] += row[FLUX_FORCE_Y].part[l];
        }
    banded_test(&grid->q, 0, series + FLUX_FORCE_X, width, load);
    banded_test(&grid->q, 1, series + FLUX_XY, width, load);
}

/* A wall stress is a force, and stands for the viscous and the other flux there. */
static void add_stress(const Solver *solver, size_t block, Wall wall, const Poisson *task,
                       Lanes *load) {
    const Grid *grid = &solver->grid;
    Lanes stress[VARIABLE_COUNT], laminar[VARIABLE_COUNT];
    wall_rotated(grid, block, wall, wall_stress_array(solver, task->state, STRESS_APPLIED), stress);
    wall_rotated(grid, block, wall, solver_stress(solver)->laminar, laminar);
    FOR_LANES (l) {
        stress[VARIABLE_P].part[l] *= grid->block[block].k.part[l];
        laminar[VARIABLE_P].part[l] *= -wall_inward(wall) * grid->block[block].k.part[l];
    }
    for (size_t n = 0; n < grid->settings.ny; n++)
        lanes_add(1, -solver_stress(solver)->shape[VARIABLE_Q][wall][n], &stress[VARIABLE_P],
                  &load[n]);
    if (!task->of_change)
        add_on_wall(grid, wall, &laminar[VARIABLE_P], load);
}

/* The subgrid stress vanishes at both ends. */
static void add_walls(const Solver *solver, size_t block, const Poisson *task, Lanes *load) {
    const Grid *grid = &solver->grid;
    const Block *modes = &grid->block[block];
    const Lanes *p = task->state + state_offset(grid, block, VARIABLE_P);
    const Rows rows = exchange_rows(&solver->exchange, block, solver->fluxes);
    for (Wall wall = WALL_LOWER; wall < pressure_closed_ends(solver); wall++) {
        Lanes flux[2] = {0}, curvature = {0}, term = {0};
        lanes_add(2, 1, rows_at(rows, 0, 0) + FLUX_XY, flux);
        lanes_add(2, -wall_inward(wall), rows_at(rows, 0, 1) + FLUX_XY, flux);
        velocity_rotate_back(modes, 1, 1, &flux[0], &flux[1]);
        for (size_t n = 0; n < grid->settings.ny; n++)
            lanes_add(1, grid->p.end[wall][2][n], &p[n], &curvature);
        if (solver_stress(solver) && wall < solver_walls(solver)) {
            add_stress(solver, block, wall, task, load);
            curvature = flux[0] = (Lanes){0};
        }
        const Lanes v = implicit_wall_velocity(grid, block, wall, p);
        /* The way back from the planes gives the sum of a pair, not its mean. */
        FOR_LANES (l)
            term.part[l] = solver->settings.flow.viscosity * (modes->k.part[l] * curvature.part[l] -
                                                              modes->k2.part[l] * v.part[l]) -
                           modes->k.part[l] * flux[0].part[l] / 2;
        if (task->wall_rate)
            lanes_add(1, -1, &task->wall_rate[block * WALL_COUNT + wall], &term);
        add_on_wall(grid, wall, &term, load);
    }
}

void pressure_clear_mean(const Grid *grid, size_t block, Lanes *column) {
    for (size_t i = 0; i < LANE_COUNT; i++)
        for (size_t n = 0; n < grid->settings.ny && grid->block[block].k2.at[i] == 0; n++)
            column[n].at[i] = 0;
}

const Factor *pressure_factor(const Solver *solver, size_t block) {
    const Block *modes = &solver->grid.block[block];
    Factor *factor = &solver_work(solver)->factor;
    Form form = {0};
    for (size_t i = 0; i < LANE_COUNT; i++) {
        form.weight[0].at[i] = modes->k2.at[i] > 0 ? modes->k2.at[i] : 1;
        form.weight[1].at[i] = 1;
    }
    factor_form(factor, &solver->grid.q, &form);
    if (pressure_closed_ends(solver) < WALL_COUNT && !solver->lid_pressure)
        factor_free_stream(factor, &modes->k);
    factor_slip(factor, &form, pressure_closed_ends(solver));
    return factor;
}

static void solve_block(const Solver *solver, size_t block, const void *context) {
    const Poisson *task = context;
    const Grid *grid = &solver->grid;
    const Les *les = solver_les(solver);
    const size_t ny = grid->settings.ny;
    Lanes *column = solver_work(solver)->column, boundary_load[BASIS_MAX_BOUNDARY];
    lanes_clear(ny, column);
    add_fluxes(solver, block, &solver->dealiased.mesh.moments, solver->fluxes,
               exchange_rows(&solver->exchange, block, solver->fluxes), column);
    if (les)
        add_fluxes(solver, block, &les->planes.mesh.moments, les->fluxes,
                   exchange_rows(&les->exchange, block, les->fluxes), column);
    add_walls(solver, block, task, column);
    for (const Source *source = task->sources; source; source = source->next)
        if (source->pressure && source->present != 0)
            lanes_add(ny, source->present, source->pressure + block * ny, column);
    pressure_clear_mean(grid, block, column);
    const Factor *factor = pressure_factor(solver, block);
    factor_split(&grid->q, column, boundary_load);
    if (solver->lid_pressure && !task->of_change)
        implicit_lift_sliding(&grid->q, WALL_UPPER, &solver->lid_pressure[block], column);
    factor_solve(factor, boundary_load, column);
    memcpy(task->pressure + block * ny, column, ny * sizeof *column);
}

void pressure_find(const Solver *solver, const Lanes *state, const Lanes *wall_rate,
                   Lanes *pressure) {
    Source *base = flow_has_given_stream(&solver->settings.flow) ? solver->base_sources : NULL;
    if (base)
        base->present = 1;
    stage_explicit(solver, state, NULL);
    solver_for_blocks(solver, solve_block, &(Poisson){state, wall_rate, pressure, base, false});
}

void pressure_solve(const Solver *solver, const Lanes *state, StepTime when, const Lanes *wall_rate,
                    Lanes *pressure) {
    sources_prepare_forces(solver, when);
    solver_for_blocks(solver, solve_block,
                      &(Poisson){state, wall_rate, pressure, solver->sources, false});
}

void pressure_solve_change(const Solver *solver, const Lanes *change, Lanes *pressure) {
    solver_for_blocks(solver, solve_block, &(Poisson){change, NULL, pressure, NULL, true});
}

typedef struct {
    const Exchange *exchange;
    Lanes *load;
} Forcing;

static void test_force_block(const Solver *solver, size_t block, const void *context) {
    const Forcing *task = context;
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    Lanes *series = solver_work(solver)->series;
    transform_apply(&solver->dealiased.mesh.moments, COMPONENT_COUNT,
                    exchange_rows(task->exchange, block, COMPONENT_COUNT),
                    rows_of_series(series, COMPONENT_COUNT), NULL);
    velocity_rotate_back(&grid->block[block], ny, COMPONENT_COUNT, series + COMPONENT_U,
                         series + COMPONENT_W);
    for (size_t n = 0; n < ny; n++)
        FOR_LANES (l)
            series[n * COMPONENT_COUNT + COMPONENT_U].part[l] *= grid->block[block].k.part[l];
    banded_test(&grid->q, 0, series + COMPONENT_U, COMPONENT_COUNT, task->load + block * ny);
    banded_test(&grid->q, 1, series + COMPONENT_V, COMPONENT_COUNT, task->load + block * ny);
}

void pressure_test_force(const Solver *solver, const Exchange *exchange, Lanes *load) {
    solver_for_blocks(solver, test_force_block, &(Forcing){exchange, load});
}

void pressure_of_block(const Solver *solver, size_t block, const Lanes *pressure, Rows out) {
    Lanes *series = solver_work(solver)->series;
    banded_expand(&solver->grid.q, 0, pressure + block * solver->settings.grid.ny, series, 1);
    transform_apply(&solver->plain.mesh.values, 1, rows_of_series(series, 1), out, NULL);
}
