#include "simulation/results/streamwise.h"

#include "control/patch.h"
#include "core/observe/diagnostics.h"
#include "core/state/energy.h"
#include "io/system/progress.h"
#include "io/table/table.h"

/* Of the disturbance's amplitude. The asymptotic condition lets it pass the top more freely. A
 * lid is a part of the problem, and is not judged. */
static const double TOLERATED_AT_TOP[] = {[TOP_ASYMPTOTIC] = 0.1, [TOP_NEUMANN] = 0.03};
static const double TOLERATED_LEAK = 0.01, NO_FLUX = 1e-9;

size_t physical_points(const Simulation *sim) {
    return patch_points(&sim->solver->settings.grid, 0, setup_physical_length(sim->c)).count;
}

Status streamwise_write(const char *path, const Simulation *sim, LayerMean flow,
                        const double *energy, const double *mean) {
    static const char *const names[] = {"x",
                                        "energy",
                                        "energy_mean",
                                        "displacement_thickness",
                                        "skin_friction",
                                        "similarity_thickness",
                                        "similarity_friction",
                                        "wall_stress",
                                        "pressure_coefficient"};
    SCRATCH_POOL(pool);
    const Solver *solver = sim->solver;
    const Laminar *laminar = &solver->laminar;
    const LayerGrowth layer = layer_growth(&pool, solver, flow);
    const size_t rows = physical_points(sim);
    double *x = POOL_NEW(&pool, rows, double), *thickness = POOL_NEW(&pool, rows, double),
           *friction = POOL_NEW(&pool, rows, double);
    for (size_t i = 0; i < rows; i++) {
        x[i] = solver->settings.grid.lx * (double)i / (double)solver->settings.grid.nx;
        thickness[i] = laminar_thickness(laminar, x[i]);
        friction[i] = 2 * laminar->flow.viscosity * laminar_at(laminar, x[i], 0).u[1] /
                      square(laminar_edge_speed(laminar, x[i]));
    }
    const double *const columns[] = {
        x,         energy,   mean,        layer.thickness, layer.friction,
        thickness, friction, flow.stress, layer.pressure};
    return team_agree(team_is_root()
                          ? table_write(path, names, columns, sizeof names / sizeof *names, rows)
                          : STATUS_OK);
}

/* The least amplitude in the fringe over that which enters it. It says nothing while the
 * disturbance has not arrived, nor where the fringe feeds one in or returns a net flux. */
static void judge_fringe(const Simulation *sim, const double *mean, Summary *summary) {
    const size_t first = physical_points(sim) - 1;
    double peak = 0, least = INFINITY;
    for (size_t i = 0; i < sim->solver->settings.grid.nx; i++)
        if (i < first)
            peak = fmax(peak, mean[i]);
        else
            least = fmin(least, mean[i]);
    if (sim->c->inflow.kind != INFLOW_NONE || mean[first] < 0.01 * peak)
        return;
    const double leak = sqrt(least / mean[first]);
    summary_set_number(summary, "fringe_leak", leak);
    if (leak > TOLERATED_LEAK)
        warning(
            "the fringe is too weak or the grid too coarse in x: %.2g%% of the disturbance that "
            "enters the fringe gets through; raise fringe.strength, fringe.length or grid.nx",
            100 * leak);
}

void streamwise_judge_box(const Simulation *sim, const Lanes *state, const double *mean,
                          Summary *summary) {
    const Case *c = sim->c;
    if (!setup_is_disturbed(c) || c->trip.amplitude != 0 || c->initial.kind == INITIAL_TURBULENT ||
        (mean && !sim->reference))
        return;
    SCRATCH_POOL(pool);
    const double *window =
        energy_window(&pool, &sim->solver->settings.grid, 0, setup_physical_length(c));
    const double ratio = top_to_peak_ratio(sim->solver, state, sim->reference, window);
    summary_set_number(summary, "top_amplitude", ratio);
    if (!flow_has_lid(&sim->solver->settings.flow) && ratio > TOLERATED_AT_TOP[c->flow.top])
        warning("the box is too low: at its top the disturbance still has %.2g%% of its largest "
                "amplitude; raise grid.ly",
                100 * ratio);
    double flux = grid_has_mean(&sim->solver->grid) ? state_mean_v(state) : 0;
    team_sum(&flux, 1);
    if (mean && fabs(flux) < NO_FLUX)
        judge_fringe(sim, mean, summary);
}
