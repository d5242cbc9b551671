#include "control/objectives/mean_profile.h"

#include "core/spectral/polynomial.h"
#include "core/state/velocity.h"
#include "core/terms/wall_model/law.h"

enum { ALONG_X, ALONG_Z, DIRECTIONS };

static void aim(const Solver *solver, const ProfileTarget *target, TurbulentScales scales,
                const ProfileHeight *height) {
    const FlowSettings *flow = &solver->settings.flow;
    const size_t stations = solver_stations(&solver->settings);
    const double y_plus = flow_wall_distance(flow, height->y) * scales.friction / flow->viscosity;
    const WallProfile law = {1, &y_plus, &(double){wall_law_log_velocity(y_plus)}, NULL, NULL};
    const double u = turbulent_velocity(
        flow, scales, target->profile.count > 0 ? &target->profile : &law, height->y);
    for (size_t a = 0; a < DIRECTIONS; a++) {
        double *offset = height->offset + a * stations;
        base_sample(&solver->base, a == ALONG_X ? COMPONENT_U : COMPONENT_W, (Derivative){0, 0},
                    height->y, stations, offset);
        for (size_t s = 0; s < stations; s++)
            offset[s] = (a == ALONG_X ? u : flow->crossflow * u) - offset[s];
    }
}

static void *make(Pool *pool, const Density *density) {
    const Solver *solver = density->solver;
    const ProfileTarget *target = density->profile;
    const Grid *grid = &solver->grid;
    const Mesh *mesh = &solver->plain.mesh;
    const size_t ny = mesh->size.y, stations = solver_stations(&solver->settings);
    const TurbulentScales scales = turbulent_scales(&solver->settings.flow);
    double *whole = POOL_NEW(pool, stations, double);
    for (size_t s = 0; s < stations; s++)
        whole[s] = 0.5 / (double)stations;
    MeanProfile profile = {.solver = solver,
                           .heights = POOL_NEW(pool, ny, ProfileHeight),
                           .window = density->window ? density->window : whole,
                           .line = wall_plane_new(pool, grid, stations, 1),
                           .modes = POOL_NEW(pool, wall_part_size(grid), Lanes)};
    profile.line.with_mean = true;
    for (size_t j = 0; j < ny; j++) {
        const double distance = flow_wall_distance(&solver->settings.flow, mesh->y[j]);
        if (target && (distance < target->from || distance > target->to))
            continue;
        const double planes = 2 * j + 1 == ny ? 2 : 1; /* the middle one is paired with itself */
        ProfileHeight *height = &profile.heights[profile.count++];
        *height = (ProfileHeight){.y = mesh->y[j],
                                  .weight = grid_volume(grid) * planes *
                                            mesh->pair_weight[size_min(j, ny - 1 - j)],
                                  .slope_p = POOL_NEW(pool, grid->p.size, double),
                                  .q = POOL_NEW(pool, grid->q.size, double),
                                  .offset = POOL_NEW(pool, DIRECTIONS * stations, double)};
        basis_values(&grid->p, 1, chebyshev_point(ny, j), height->slope_p);
        basis_values(&grid->q, 0, chebyshev_point(ny, j), height->q);
        if (target)
            aim(solver, target, scales, height);
    }
    return memcpy(POOL_NEW(pool, 1, MeanProfile), &profile, sizeof profile);
}

/* Sets the modes to those of state - reference that have a mean over z. */
static void read_modes(const MeanProfile *profile, const ProfileHeight *height, const Lanes *state,
                       const Lanes *reference) {
    const Grid *grid = &profile->solver->grid;
    const size_t ny = grid->settings.ny;
    for (size_t block = 0; block < grid->own.count; block++) {
        if (grid->block[block].harmonic_z != 0)
            continue;
        const Lanes *p = solver_deviation(profile->solver, block, state, reference), *q = p + ny;
        Lanes *modes = profile->modes + block * DIRECTIONS;
        lanes_clear(DIRECTIONS, modes);
        for (size_t n = 0; n < ny; n++) {
            lanes_add(1, height->slope_p[n], &p[n], &modes[ALONG_X]);
            lanes_add(1, height->q[n], &q[n], &modes[ALONG_Z]);
        }
        velocity_rotate(&grid->block[block], 1, 1, &modes[ALONG_X], &modes[ALONG_Z]);
    }
}

static void read_modes_transpose(const MeanProfile *profile, const ProfileHeight *height,
                                 Lanes *sensitivity) {
    const Grid *grid = &profile->solver->grid;
    const size_t ny = grid->settings.ny;
    for (size_t block = 0; block < grid->own.count; block++) {
        if (grid->block[block].harmonic_z != 0)
            continue;
        Lanes *p = sensitivity + state_offset(grid, block, VARIABLE_P), *q = p + ny;
        Lanes *modes = profile->modes + block * DIRECTIONS;
        velocity_rotate_back(&grid->block[block], 1, 1, &modes[ALONG_X], &modes[ALONG_Z]);
        for (size_t n = 0; n < ny; n++) {
            lanes_add(1, height->slope_p[n], &modes[ALONG_X], &p[n]);
            lanes_add(1, height->q[n], &modes[ALONG_Z], &q[n]);
        }
    }
}

/* From the modes, into the line's values. */
static void find_errors(const MeanProfile *profile, const ProfileHeight *height, size_t direction) {
    const WallPlane *line = &profile->line;
    wall_to_plane(line, (Wall)direction, profile->modes);
    for (size_t s = 0; s < line->nx; s++)
        line->values[s] -= height->offset[direction * line->nx + s];
}

static double value(const Density *density, Instant at) {
    const MeanProfile *profile = density->room;
    const WallPlane *line = &profile->line;
    double distance = 0;
    for (size_t j = 0; j < profile->count; j++) {
        const ProfileHeight *height = &profile->heights[j];
        read_modes(profile, height, at.state, density->target);
        for (size_t a = 0; a < DIRECTIONS; a++) {
            find_errors(profile, height, a);
            for (size_t s = 0; s < line->nx; s++)
                distance += height->weight * profile->window[s] * square(line->values[s]);
        }
    }
    return distance;
}

static double tangent(const Density *density, Instant at, const Lanes *change) {
    const MeanProfile *profile = density->room;
    const WallPlane *line = &profile->line;
    SCRATCH_POOL(pool);
    double *errors = POOL_NEW(&pool, line->nx, double), sum = 0;
    for (size_t n = 0; n < DIRECTIONS * profile->count; n++) {
        const ProfileHeight *height = &profile->heights[n / DIRECTIONS];
        read_modes(profile, height, at.state, density->target);
        find_errors(profile, height, n % DIRECTIONS);
        memcpy(errors, line->values, line->nx * sizeof *errors);
        read_modes(profile, height, change, NULL);
        wall_to_plane(line, (Wall)(n % DIRECTIONS), profile->modes);
        for (size_t s = 0; s < line->nx; s++)
            sum += 2 * height->weight * profile->window[s] * errors[s] * line->values[s];
    }
    return sum;
}

static void transpose(const Density *density, Instant at, double scale, Lanes *sensitivity) {
    const MeanProfile *profile = density->room;
    const WallPlane *line = &profile->line;
    for (size_t j = 0; j < profile->count; j++) {
        const ProfileHeight *height = &profile->heights[j];
        read_modes(profile, height, at.state, density->target);
        for (size_t a = 0; a < DIRECTIONS; a++) {
            find_errors(profile, height, a);
            for (size_t s = 0; s < line->nx; s++)
                line->values[s] *=
                    2 * scale * height->weight * profile->window[s] * (double)line->nx;
            wall_from_plane(line, (Wall)a, profile->modes);
        }
        read_modes_transpose(profile, height, sensitivity);
    }
}

const Observable MEAN_PROFILE_OBSERVABLE = {make, value, tangent, transpose, NULL};

static double window_mean(const MeanProfile *profile) {
    double length = 0;
    for (size_t s = 0; s < profile->line.nx; s++)
        length += profile->window[s];
    return dot(profile->line.nx, profile->window, profile->line.values) / length;
}

ProfilePoint mean_profile_point(const MeanProfile *profile, size_t height, const Lanes *state,
                                const Lanes *reference) {
    const ProfileHeight *at = &profile->heights[height];
    const WallPlane *line = &profile->line;
    base_sample(&profile->solver->base, COMPONENT_U, (Derivative){0, 0}, at->y, line->nx,
                line->values);
    double u = window_mean(profile);
    read_modes(profile, at, state, NULL);
    wall_to_plane(line, (Wall)ALONG_X, profile->modes);
    u += window_mean(profile);
    read_modes(profile, at, state, reference);
    find_errors(profile, at, ALONG_X);
    return (ProfilePoint){u, u - window_mean(profile)};
}
