#include "core/state/field.h"

#include "core/boundary/wall.h"
#include "core/state/pressure.h"
#include "core/state/velocity.h"
#include "core/step/implicit.h"

typedef struct {
    const Solver *solver;
    const Mesh *mesh;
    double *plane[WALL_COUNT], *base;
    void (*take)(void *context, size_t j, const double *plane);
    void *context;
    const FieldSource *source;
    double energy;
} Traffic;

static size_t plane_size(const Mesh *mesh) {
    return mesh->size.z * mesh->size.x * COMPONENT_COUNT;
}

static Traffic traffic_new(Pool *pool, const Solver *solver, const Mesh *mesh) {
    return (Traffic){.solver = solver,
                     .mesh = mesh,
                     .plane = {POOL_NEW(pool, plane_size(mesh), double),
                               POOL_NEW(pool, plane_size(mesh), double)},
                     .base = POOL_NEW(pool, mesh->size.x, double)};
}

static void add_base(const Traffic *traffic, size_t j, double sign, double *plane) {
    const MeshSize size = traffic->mesh->size;
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++) {
        base_sample(&traffic->solver->base, c, (Derivative){0, 0}, traffic->mesh->y[j], size.x,
                    traffic->base);
        for (size_t z = 0; z < size.z; z++)
            for (size_t i = 0; i < size.x; i++)
                plane[(c * size.z + z) * size.x + i] += sign * traffic->base[i];
    }
}

/* Takes a pair's planes from the rank that has them to the root, and hands them over there. */
static void deliver_pair(const Traffic *traffic, size_t pair, size_t rank) {
    for (size_t side = 0; side < WALL_COUNT; side++) {
        const size_t j = mesh_plane(traffic->mesh, pair, side);
        double *plane = traffic->plane[side];
        if (side == WALL_UPPER && j == pair)
            break;
        if (!team_is_root())
            team_post_send(plane, plane_size(traffic->mesh), 0);
        else if (rank > 0)
            team_post_receive(plane, plane_size(traffic->mesh), rank);
        team_wait();
        if (team_is_root()) {
            add_base(traffic, j, 1, plane);
            traffic->take(traffic->context, j, plane);
        }
    }
}

/* Where value n of a chunk's row lies in the planes. */
static double *plane_value(const Traffic *traffic, const Chunk *chunk, size_t c, size_t z,
                           size_t n) {
    return &traffic->plane[n % 2]
                          [(c * chunk->rows + z) * traffic->mesh->size.x + (chunk->first + n) / 2];
}

static void collect_chunk(void *context, const Chunk *chunk) {
    const Traffic *traffic = context;
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        for (size_t z = 0; z < chunk->rows; z++)
            for (size_t n = 0; n < chunk->used; n++)
                *plane_value(traffic, chunk, c, z, n) = chunk->field[c][z * chunk->width + n];
    if (chunk->first + chunk->used == 2 * traffic->mesh->size.x)
        deliver_pair(traffic, chunk->pair, team_rank());
}

static void collect_others(void *context) {
    const Traffic *traffic = context;
    for (size_t rank = 1; team_is_root() && rank < team_size(); rank++) {
        const Share share = team_share(traffic->mesh->pairs, rank, team_size());
        for (size_t j = 0; j < share.count; j++)
            deliver_pair(traffic, share.first + j, rank);
    }
}

/* Hands over what the exchange holds, plus the base flow. */
static void collect(const Solver *solver,
                    void (*take)(void *context, size_t j, const double *plane), void *context) {
    SCRATCH_POOL(pool);
    Traffic traffic = traffic_new(&pool, solver, &solver->plain.mesh);
    traffic.take = take;
    traffic.context = context;
    planes_apply(&solver->plain, &solver->exchange,
                 &(PlaneKernel){.inputs = COMPONENT_COUNT,
                                .apply = collect_chunk,
                                .finish = collect_others,
                                .context = &traffic,
                                .in_order = true});
}

void field_from_state(const Solver *solver, const Lanes *state,
                      void (*take)(void *context, size_t j, const double *plane), void *context) {
    velocity_to_planes(solver, &solver->plain.mesh, state, NULL);
    collect(solver, take, context);
}

static void replace_u_by_pressure(const Solver *solver, size_t block, const void *pressure) {
    pressure_of_block(solver, block, pressure,
                      exchange_rows(&solver->exchange, block, COMPONENT_COUNT));
}

typedef struct {
    const Solver *solver;
    double *pressure, *base_u, *base_v;
} PressurePlanes;

/* The plane has U + P in the place of u, and p = P - (v^2 - V^2). */
static void keep_pressure(void *context, size_t j, const double *plane) {
    const PressurePlanes *planes = context;
    const Base *base = &planes->solver->base;
    const Mesh *mesh = &planes->solver->plain.mesh;
    const size_t nx = mesh->size.x, area = nx * mesh->size.z;
    base_sample(base, COMPONENT_U, (Derivative){0, 0}, mesh->y[j], nx, planes->base_u);
    base_sample(base, COMPONENT_V, (Derivative){0, 0}, mesh->y[j], nx, planes->base_v);
    for (size_t n = 0; n < area; n++)
        planes->pressure[j * area + n] = plane[n] - planes->base_u[n % nx] -
                                         square(plane[area + n]) + square(planes->base_v[n % nx]);
}

void field_pressure(const Solver *solver, const Lanes *state, double *pressure) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &solver->settings.grid;
    Lanes *modes = POOL_NEW(&pool, solver->grid.own.count * grid->ny, Lanes);
    pressure_find(solver, state, NULL, modes);
    velocity_to_planes(solver, &solver->plain.mesh, state, NULL);
    solver_for_blocks(solver, replace_u_by_pressure, modes);
    collect(solver, keep_pressure,
            &(PressurePlanes){solver, pressure, POOL_NEW(&pool, grid->nx, double),
                              POOL_NEW(&pool, grid->nx, double)});
}

typedef struct {
    MeshSize size;
    double *values;
} Array;

static void fill_array(void *context, size_t j, const double *plane) {
    const Array *array = context;
    const MeshSize size = array->size;
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        for (size_t z = 0; z < size.z; z++, plane += size.x)
            memcpy(array->values + field_array_row(size, c, z, j), plane, size.x * sizeof *plane);
}

void field_to_array(const Solver *solver, const Lanes *state, double *array) {
    field_from_state(solver, state, fill_array, &(Array){solver->plain.mesh.size, array});
}

/* At a pair's first chunk: gets its planes from the source, less the base flow. */
static void fetch_pair(const Traffic *traffic, const Chunk *chunk) {
    for (size_t side = 0; side < WALL_COUNT && chunk->first == 0; side++) {
        const size_t j = mesh_plane(traffic->mesh, chunk->pair, side);
        traffic->source->give(traffic->source->context, j, traffic->mesh->y[j],
                              traffic->plane[side]);
        add_base(traffic, j, -1, traffic->plane[side]);
    }
}

/* At a pair's last chunk: adds the energy of its planes. */
static void measure_pair(Traffic *traffic, const Chunk *chunk) {
    const Mesh *mesh = traffic->mesh;
    for (size_t side = 0; side < WALL_COUNT && chunk->first + chunk->used == 2 * mesh->size.x;
         side++)
        traffic->energy += mesh->pair_weight[chunk->pair] *
                           dot(plane_size(mesh), traffic->plane[side], traffic->plane[side]) /
                           (double)(2 * mesh->size.x * mesh->size.z);
}

static void supply_chunk(void *context, const Chunk *chunk) {
    Traffic *traffic = context;
    fetch_pair(traffic, chunk);
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        for (size_t z = 0; z < chunk->rows; z++)
            for (size_t n = 0; n < chunk->used; n++)
                chunk->field[c][z * chunk->width + n] = *plane_value(traffic, chunk, c, z, n);
    measure_pair(traffic, chunk);
}

static void compare_chunk(void *context, const Chunk *chunk) {
    Traffic *traffic = context;
    fetch_pair(traffic, chunk);
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        for (size_t z = 0; z < chunk->rows; z++)
            for (size_t n = 0; n < chunk->used; n++)
                *plane_value(traffic, chunk, c, z, n) -= chunk->field[c][z * chunk->width + n];
    measure_pair(traffic, chunk);
}

/* The solver, with its plain planes on another mesh and an exchange that holds them. */
static Solver solver_on_mesh(Pool *pool, const Solver *solver, MeshSize size) {
    Solver view = *solver;
    view.plain = planes_new(pool, &solver->grid, size, COMPONENT_COUNT);
    if (view.plain.mesh.pairs > solver->exchange.pairs)
        view.exchange = exchange_new(pool, &solver->grid, view.plain.mesh.pairs, COMPONENT_COUNT);
    return view;
}

/* Returns the energy that the kernel measured. */
static double transform_source(Pool *pool, const Solver *view, const FieldSource *source,
                               PlaneKernel kernel) {
    Traffic traffic = traffic_new(pool, view, &view->plain.mesh);
    traffic.source = source;
    kernel.context = &traffic;
    kernel.in_order = true;
    planes_apply(&view->plain, &view->exchange, &kernel);
    team_sum(&traffic.energy, 1);
    return traffic.energy;
}

void field_walls(const Solver *solver, const FieldSource *source, Lanes *wall) {
    static const Component components[PART_COUNT] = {COMPONENT_V, COMPONENT_U, COMPONENT_W};
    SCRATCH_POOL(pool);
    WallPlane plane = wall_plane_new(&pool, &solver->grid, source->size.x, source->size.z);
    const size_t area = plane.nx * plane.nz;
    double *values = POOL_NEW(&pool, COMPONENT_COUNT * area, double);
    for (Wall side = WALL_LOWER; side < solver_walls(solver); side++) {
        const size_t j = side * (source->size.y - 1);
        const double y = grid_height(&solver->settings.grid, source->size.y, j);
        source->give(source->context, j, y, values);
        for (WallPart part = PART_NORMAL; part < PART_COUNT && part < solver->grid.velocity_parts;
             part++) {
            double speed = 0;
            plane.with_mean = wall_part_has_mean(&solver->grid, part);
            if (plane.with_mean)
                base_sample(&solver->base, components[part], (Derivative){0, 0}, y, 1, &speed);
            for (size_t n = 0; n < area; n++)
                plane.values[n] = values[components[part] * area + n] - speed;
            wall_from_plane(&plane, side, wall_part(&solver->grid, wall, part));
        }
    }
}

double field_to_state(const Solver *solver, const FieldSource *source, const Lanes *wall,
                      Lanes *state) {
    SCRATCH_POOL(pool);
    const Solver view = solver_on_mesh(&pool, solver, source->size);
    const double energy = transform_source(
        &pool, &view, source, (PlaneKernel){.outputs = COMPONENT_COUNT, .apply = supply_chunk});
    lanes_clear(state_size(&solver->grid), state);
    velocity_test(solver, &view.exchange, &view.plain.mesh.moments, false, state);
    implicit_project(solver, wall, state);
    return energy;
}

double field_distance(const Solver *solver, const FieldSource *source, const Lanes *state) {
    SCRATCH_POOL(pool);
    const Solver view = solver_on_mesh(&pool, solver, source->size);
    velocity_to_planes(&view, &view.plain.mesh, state, NULL);
    const double energy = transform_source(
        &pool, &view, source, (PlaneKernel){.inputs = COMPONENT_COUNT, .apply = compare_chunk});
    return sqrt(2 * energy);
}
