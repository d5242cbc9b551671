#include "simulation/setup/objective.h"

#include "control/objectives/mean_profile.h"
#include "core/state/energy.h"
#include "io/field/load.h"
#include "io/table/profile.h"

static const Observable *const OBSERVABLES[] = {
    [OBJECTIVE_ENERGY] = &ENERGY_OBSERVABLE,
    [OBJECTIVE_TERMINAL_ENERGY] = &ENERGY_OBSERVABLE,
    [OBJECTIVE_DRAG] = &DRAG_OBSERVABLE,
    [OBJECTIVE_MEAN_PROFILE] = &MEAN_PROFILE_OBSERVABLE,
    [OBJECTIVE_NET_POWER] = &NET_POWER_OBSERVABLE,
    [OBJECTIVE_SEPARATION] = &SEPARATION_OBSERVABLE,
};

/* The part of a boundary layer in which the log law holds. */
static const double LOG_LAYER = 0.2;

/* By its name too, so that a damaged field is reported as one. */
static bool is_field(Pool *pool, const char *path) {
    const char *suffix = strrchr(path, '.');
    return (suffix && (strcmp(suffix, ".nc") == 0 || strcmp(suffix, ".u") == 0)) ||
           field_inspect(pool, path, NULL, &(FieldStamp){0}, NULL) == STATUS_OK;
}

/* No law of the wall holds in the layer that takes the stress. */
static Status set_profile_target(Pool *pool, const Case *c, bool table, Density *density) {
    const SolverSettings *settings = &density->solver->settings;
    const TurbulentScales scales = turbulent_scales(&settings->flow);
    ProfileTarget *target = POOL_NEW(pool, 1, ProfileTarget);
    target->from = settings->wall.thickness;
    target->to = kind_is_layer(c->flow.kind) ? LOG_LAYER * scales.thickness : INFINITY;
    density->profile = target;
    if (table) {
        Profile file;
        TRY(profile_read(pool, c->objective.file, &file));
        if (!file.u_plus)
            return FAIL(STATUS_BAD_INPUT, "%s has no mean velocity; name its column u_plus",
                        file.path);
        target->profile = (WallProfile){file.rows, profile_heights(pool, &file, scales.re_tau),
                                        file.u_plus, NULL, NULL};
        target->to =
            target->profile.y[file.rows - 1] * scales.thickness / scales.re_tau * (1 + 1e-9);
    }
    density_make(pool, density);
    const MeanProfile *profile = density->room;
    return profile->count > 0 && profile->heights[profile->count - 1].y > settings->grid.bottom
               ? STATUS_OK
               : FAIL(STATUS_BAD_INPUT,
                      "the target holds from %.3g to %.3g off the wall, where the grid has no "
                      "point; raise grid.ny, or give a profile that reaches further",
                      target->from, target->to);
}

Status objective_from_case(Pool *pool, Simulation *sim) {
    const Case *c = sim->c;
    const GridSettings *grid = &sim->solver->settings.grid;
    const TargetKind target = c->objective.target;
    const bool windowed = c->objective.x_start > 0 || c->objective.x_end < grid->lx * (1 - 1e-9);
    const bool of_profile = c->objective.kind == OBJECTIVE_MEAN_PROFILE;
    const bool table = of_profile && target == TARGET_FILE && !is_field(pool, c->objective.file);
    Lanes *field = target == TARGET_FILE && !table ? state_new(pool, &sim->solver->grid) : NULL;
    sim->objective = (Objective){
        {target == TARGET_MEAN ? &FLUCTUATION_OBSERVABLE : OBSERVABLES[c->objective.kind],
         sim->solver,
         windowed ? energy_window(pool, grid, c->objective.x_start, c->objective.x_end) : NULL,
         .target = target == TARGET_SETTLED ? sim->reference : field,
         .smoothing = c->objective.smoothing},
        c->objective.kind == OBJECTIVE_TERMINAL_ENERGY,
        c->objective.start,
        c->objective.end,
        {c->control.penalty,
         case_has(c, &c->control.stress_penalty) ? c->control.stress_penalty : c->control.penalty,
         .rate = c->control.rate_penalty}};
    Density *density = &sim->objective.density;
    if (!pool->counts && (table || (of_profile && target == TARGET_LOG_LAW)))
        return case_blame(c, table ? (const void *)&c->objective.file : &c->objective.target,
                          team_agree(set_profile_target(pool, c, table, density)));
    density_make(pool, density);
    return field ? case_blame(c, &c->objective.file,
                              field_read(c->objective.file, sim->solver, NULL, field))
                 : STATUS_OK;
}
