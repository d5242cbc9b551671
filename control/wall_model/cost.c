#include "control/wall_model/cost.h"

#include "adjoint/boundary/probe.h"
#include "core/terms/wall_model/inputs.h"

/* It opens above the layer that takes the stress, where no law of the wall holds. Its ends are
 * smooth, as the control follows the slope of the window times the error. */
static double window(const Solver *solver, const WallCostSettings *settings, double height,
                     double distance) {
    const CostRegion region = settings->region;
    const WallSettings *wall = &solver->settings.wall;
    const double low = wall->thickness / 2;
    const double top = region == REGION_CHANNEL ? solver_wall_model(solver)->scales.thickness
                                                : settings->window * height;
    const double ramp = (height - low) / 2;
    const double descent = region == REGION_CHANNEL ? ramp : fmax(ramp, (top - height) / 2);
    const double rise = square(sin(M_PI / 2 * fmin(fmax((distance - low) / ramp, 0), 1)));
    const double fall = square(sin(M_PI / 2 * fmin(fmax((top - distance) / descent, 0), 1)));
    return region == REGION_CHANNEL && solver_walls(solver) > 1 ? rise * (distance <= top)
                                                                : rise * fall;
}

/* Under a height that varies in x, a probe's weight is the largest of any station's. Each station's
 * error is scaled by the root of its own share of that. */
static void weigh_stations(WallCost *cost) {
    const WallModel *model = solver_wall_model(cost->solver);
    for (size_t s = 0; s < model->stations; s++) {
        double total = 0;
        for (size_t m = 0; m < cost->count; m++)
            total += cost->scales[m * model->stations + s] * cost->weight[m];
        for (size_t m = 0; m < cost->count; m++)
            cost->scales[m * model->stations + s] =
                sqrt(cost->scales[m * model->stations + s] / total);
    }
}

/* In place, and its own transpose. */
static void scale_stations(const WallCost *cost, size_t m, Lanes *error) {
    const WallModel *model = solver_wall_model(cost->solver);
    const WallPlane *plane = cost->settings.kind == COST_L2 ? &model->plane : &cost->line;
    for (WallPart part = PART_X; model->levels > 1 && part < PART_COUNT; part++) {
        Lanes *modes = wall_part(&cost->solver->grid, error, part);
        wall_to_plane(plane, WALL_LOWER, modes);
        for (size_t i = 0; i < plane->nx * plane->nz; i++)
            plane->values[i] *= cost->scales[m * plane->nx + i % plane->nx];
        wall_from_plane(plane, WALL_LOWER, modes);
    }
}

WallCost wall_cost_new(Pool *pool, const Solver *solver, const WallCostSettings *settings) {
    const Grid *grid = &solver->grid;
    const Mesh *mesh = &solver->plain.mesh;
    const WallModel *model = solver_wall_model(solver);
    const size_t stations = model->stations;
    WallCost cost = {.solver = solver,
                     .settings = *settings,
                     .probes = POOL_NEW(pool, mesh->size.y, Probe),
                     .weight = POOL_NEW(pool, mesh->size.y, double),
                     .scales = POOL_NEW(pool, mesh->size.y * stations, double),
                     .line = wall_plane_new(pool, grid, stations, 1),
                     .means = POOL_NEW(pool, 2 * stations, double)};
    double total = 0;
    for (size_t j = 0; j < (solver_walls(solver) > 1 ? mesh->pairs : mesh->size.y); j++) {
        const double distance = mesh->y[j] - mesh->y[0];
        double *open = cost.scales + cost.count * stations, widest = 0;
        for (size_t s = 0; s < stations; s++)
            widest = fmax(widest, open[s] = window(solver, settings, model->heights[s], distance));
        const double weight = widest * mesh->pair_weight[size_min(j, mesh->size.y - 1 - j)];
        if (weight == 0)
            continue;
        for (size_t s = 0; s < stations; s++)
            open[s] /= widest;
        total += cost.weight[cost.count] = weight;
        cost.probes[cost.count++] = probe_new(pool, solver, distance);
    }
    for (size_t m = 0; m < cost.count; m++)
        cost.weight[m] /= total;
    weigh_stations(&cost);
    cost.line.with_mean = true;
    cost.targets = POOL_NEW(pool, cost.count * wall_size(grid), Lanes);
    cost.errors = POOL_NEW(pool, cost.count * wall_size(grid), Lanes);
    cost.shapes = POOL_NEW(pool, cost.count * 2 * stations, double);
    return cost;
}

/* The RANS profile passes through the mean velocity at the matching height, and has the mean
 * pressure gradient below it (equation 2.1 of the 2002 paper). That holds only near the wall, so
 * above it the equilibrium law goes on. */
static void aim_at_rans(const WallCost *cost, const Lanes *state, size_t station) {
    const Solver *solver = cost->solver;
    const size_t stations = cost->line.nx;
    const WallLawInput input = {
        .viscosity = solver->settings.flow.viscosity,
        .height = solver_wall_model(solver)->heights[station],
        .velocity = {cost->means[station], cost->means[stations + station]},
        .pressure_gradient = {wall_model_mean_gradient(solver, state, station)}};
    const WallLaw law = wall_model_law(&solver->settings.wall);
    const WallLaw laws[] = {law, law == WALL_LAW_LOG ? law : WALL_LAW_EQUILIBRIUM};
    const WallLawResult results[] = {wall_law_solve(laws[0], &input, NULL),
                                     wall_law_solve(laws[1], &input, NULL)};
    for (size_t m = 0; m < cost->count; m++) {
        const size_t above = cost->probes[m].height > input.height;
        double velocity[2];
        wall_law_velocity(laws[above], &input, results[above].stress, cost->probes[m].height,
                          velocity);
        for (size_t a = 0; a < 2; a++)
            cost->shapes[(2 * m + a) * stations + station] = velocity[a];
    }
}

/* A given profile has the expected friction, and the direction of the mean flow. */
static void aim_at_profile(const WallCost *cost, size_t station) {
    const Solver *solver = cost->solver;
    const WallProfile *profile = &cost->settings.profile;
    const size_t stations = cost->line.nx;
    const double friction = solver_wall_model(solver)->scales.friction;
    const double direction[2] = {copysign(1, cost->means[station]),
                                 solver->settings.flow.crossflow};
    for (size_t m = 0; m < cost->count; m++) {
        const double y_plus = cost->probes[m].height * friction / solver->settings.flow.viscosity;
        const double speed = friction * (cost->settings.target == WALL_TARGET_FILE
                                             ? wall_profile_at(profile, profile->u, y_plus)
                                             : wall_law_log_velocity(y_plus));
        for (size_t a = 0; a < 2; a++)
            cost->shapes[(2 * m + a) * stations + station] = direction[a] * speed;
    }
}

/* A local RANS profile has the fluctuations at the matching height, in proportion to its mean. */
static void add_fluctuations(const WallCost *cost, Wall wall, size_t m, Lanes *target) {
    const Grid *grid = &cost->solver->grid;
    const size_t count = 2 * cost->line.nx;
    const double *shape = cost->shapes + m * count, size = dot(count, cost->means, cost->means);
    const double ratio = size > 0 ? dot(count, shape, cost->means) / size : 0;
    for (size_t n = wall_part_size(grid) + wall; n < wall_size(grid); n += WALL_COUNT) {
        target[n] = (Lanes){0};
        lanes_add(1, ratio, &solver_wall_model(cost->solver)->flow.velocity[n], &target[n]);
    }
}

static bool is_mean(const WallCost *cost, const Block *modes, size_t lane) {
    return modes->harmonic_z == 0 && (cost->line.nx > 1 || modes->first_x + lane == 0);
}

static void set_mean(const WallCost *cost, Wall wall, const double *values, Lanes *part) {
    const Grid *grid = &cost->solver->grid;
    Lanes *modes = cost->errors; /* free until the cost is taken */
    memcpy(cost->line.values, values, cost->line.nx * sizeof *values);
    wall_from_plane(&cost->line, wall, modes);
    for (size_t n = wall; n < wall_part_size(grid); n += WALL_COUNT)
        for (size_t lane = 0; lane < BLOCK_MODES; lane++)
            if (is_mean(cost, &grid->block[n / WALL_COUNT], lane))
                part[n].mode[lane] = modes[n].mode[lane];
}

void wall_cost_aim(const WallCost *cost, const Lanes *state) {
    const Solver *solver = cost->solver;
    const Grid *grid = &solver->grid;
    const size_t stations = cost->line.nx;
    const bool rans = cost->settings.target == WALL_TARGET_RANS;
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        for (size_t a = 0; a < 2; a++) {
            wall_to_plane(
                &cost->line, wall,
                wall_part(grid, solver_wall_model(solver)->flow.velocity, (WallPart)(PART_X + a)));
            memcpy(cost->means + a * stations, cost->line.values, stations * sizeof(double));
        }
        for (size_t s = 0; s < stations; s++)
            if (rans)
                aim_at_rans(cost, state, s);
            else
                aim_at_profile(cost, s);
        for (size_t m = 0; m < cost->count; m++) {
            Lanes *target = cost->targets + m * wall_size(grid);
            if (rans && cost->settings.kind == COST_L2)
                add_fluctuations(cost, wall, m, target);
            for (size_t a = 0; a < 2; a++)
                set_mean(cost, wall, cost->shapes + (2 * m + a) * stations,
                         wall_part(grid, target, (WallPart)(PART_X + a)));
        }
    }
}

/* Leaves d in the errors, with only the modes that the cost sees. */
static void measure(const WallCost *cost, const Lanes *state) {
    const Solver *solver = cost->solver;
    const Grid *grid = &solver->grid;
    const size_t size = wall_size(grid), part = wall_part_size(grid);
    const double scale = 1 / solver_wall_model(solver)->scales.friction;
    for (size_t m = 0; m < cost->count; m++) {
        Lanes *error = cost->errors + m * size;
        probe_read(solver, &cost->probes[m], 0, state, error);
        lanes_add(size, -1, cost->targets + m * size, error);
        lanes_clear(part, error);
        for (size_t n = part; n < size; n++)
            for (size_t lane = 0; lane < BLOCK_MODES; lane++)
                error[n].mode[lane] *=
                    cost->settings.kind == COST_L2 ||
                            is_mean(cost, &grid->block[n % part / WALL_COUNT], lane)
                        ? scale
                        : 0;
        scale_stations(cost, m, error);
    }
}

/* Replaces the errors with the cost's derivative in each. */
static double sum_linearly(const WallCost *cost) {
    const Grid *grid = &cost->solver->grid;
    const size_t size = wall_size(grid);
    double sums[WALL_COUNT] = {0}, value = 0;
    size_t block = 0;
    const bool has_mean = grid_find(grid, 0, 0, &block);
    for (size_t n = 0; has_mean && n < cost->count * PART_COUNT * WALL_COUNT; n++)
        sums[n % WALL_COUNT] += cost->weight[n / WALL_COUNT / PART_COUNT] *
                                cost->errors[n / WALL_COUNT * wall_part_size(grid) +
                                             block * WALL_COUNT + n % WALL_COUNT]
                                    .at[0];
    team_sum(sums, WALL_COUNT);
    lanes_clear(cost->count * size, cost->errors);
    for (Wall wall = WALL_LOWER; wall < solver_walls(cost->solver); wall++) {
        const bool squared = cost->settings.kind == COST_AVERAGE;
        value += squared ? square(sums[wall]) / 2 : fabs(sums[wall]);
        for (size_t n = 0; has_mean && n < cost->count * PART_COUNT; n++)
            cost->errors[n * wall_part_size(grid) + block * WALL_COUNT + wall].at[0] =
                squared ? sums[wall] : copysign(1, sums[wall]);
    }
    return value;
}

double wall_cost_of(const WallCost *cost, const Lanes *state, Lanes *sensitivity) {
    const Solver *solver = cost->solver;
    const size_t size = wall_size(&solver->grid);
    const double walls = (double)solver_walls(solver);
    const bool linear = cost->settings.kind == COST_AVERAGE || cost->settings.kind == COST_SIGNED;
    measure(cost, state);
    double value = linear ? sum_linearly(cost) : 0;
    for (size_t m = 0; m < cost->count; m++) {
        Lanes *error = cost->errors + m * size;
        if (!linear)
            value += cost->weight[m] * wall_dot(&solver->grid, error, error) / 2;
        if (!sensitivity)
            continue;
        lanes_scale(size, cost->weight[m] / (walls * solver_wall_model(solver)->scales.friction),
                    error);
        scale_stations(cost, m, error);
        probe_read_transpose(solver, &cost->probes[m], 0, error, sensitivity);
    }
    return value / walls;
}
