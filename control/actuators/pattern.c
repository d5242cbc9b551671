#include "control/actuators/pattern.h"

#include <math.h>

#include "core/support/numbers.h"
#include "core/terms/force.h"

static bool varies_in(const Formula *formula, size_t symbol) {
    return formula_uses(formula) & symbol_bit(symbol);
}

Sampler sampler_new(Pool *pool, const Solver *solver, const Exchange *exchange,
                    const ActuatorSettings *actuator, const Formula *formula) {
    const GridSettings *grid = &solver->settings.grid;
    Sampler sampler = {solver, exchange, .actuator = actuator};
    MeshSize size = solver->dealiased.mesh.size;
    if (actuator_is_force(actuator)) {
        sampler.planes = POOL_NEW(pool, WALL_COUNT * size.x * size.z, double);
    } else {
        size.x = varies_in(formula, SYMBOL_X) ? grid->nx : 1;
        sampler.plane = wall_plane_new(pool, &solver->grid, size.x,
                                       varies_in(formula, SYMBOL_Z) ? grid->nz : 1);
        sampler.plane.with_mean = actuator_slides(actuator) || actuator->net_flux;
    }
    sampler.line = formula_line_new(pool, formula, size.x, grid->lx);
    return sampler;
}

size_t pattern_size(const Sampler *sampler) {
    const Grid *grid = &sampler->solver->grid;
    return actuator_is_force(sampler->actuator) ? state_size(grid) : wall_size(grid);
}

Pattern pattern_new(Pool *pool, const Sampler *sampler) {
    const Grid *grid = &sampler->solver->grid;
    Pattern pattern = {.lanes = POOL_ROOM(pool, pattern_size(sampler), Lanes)};
    if (!actuator_is_force(sampler->actuator))
        return pattern;
    pattern.block = POOL_NEW(pool, grid->own.count, Lanes *);
    pattern.pressure = force_pressure_new(pool, sampler->solver);
    for (size_t b = 0; pattern.lanes && b < grid->own.count; b++)
        if (grid->block[b].harmonic_z == 0 || varies_in(&sampler->line.formula, SYMBOL_Z))
            pattern.block[b] = pattern.lanes + state_offset(grid, b, VARIABLE_P);
    return pattern;
}

void pattern_attach(const Sampler *sampler, const Pattern *pattern, Source *source) {
    source->wall = actuator_is_force(sampler->actuator) ? NULL : pattern->lanes;
    source->block = pattern->block;
    source->pressure = pattern->pressure;
}

double pattern_dot(const Sampler *sampler, const Lanes *a, const Lanes *b) {
    const Grid *grid = &sampler->solver->grid;
    return actuator_is_force(sampler->actuator)
               ? blocks_dot(grid, state_offset(grid, 1, VARIABLE_P), a, b)
               : wall_dot(grid, a, b);
}

typedef struct {
    Sampler *sampler;
    SymbolValues at;
    const SymbolValues *change;
    Pattern *pattern;
} Sampling;

/* Adds to the pattern's integrals, with the plane's share of the walls or the volume. */
static void sample_plane(Sampling *sampling, double y, size_t rows, double measure, double *plane) {
    FormulaLine *line = &sampling->sampler->line;
    Pattern *pattern = sampling->pattern;
    const double *taken = sampling->change ? line->slope : line->value,
                 points = (double)(rows * line->points);
    double value_sum = 0, sum = 0, squares = 0, products = 0;
    sampling->at.of[SYMBOL_Y] = y;
    for (size_t z = 0; z < rows; z++) {
        sampling->at.of[SYMBOL_Z] =
            sampling->sampler->solver->settings.grid.lz * (double)z / (double)rows;
        formula_line_evaluate(line, &sampling->at, sampling->change);
        for (size_t i = 0; i < line->points; i++) {
            plane[z * line->points + i] = taken[i];
            value_sum += line->value[i];
            sum += taken[i];
            squares += square(taken[i]);
            products += taken[i] * line->value[i];
        }
    }
    const ActuatorSettings *actuator = sampling->sampler->actuator;
    const double flux = actuator->component == ACTUATOR_V && !actuator->net_flux ? sum / points : 0;
    pattern->square += measure * (squares / points - square(flux));
    pattern->overlap += measure * (products - flux * value_sum) / points;
    for (size_t n = 0; n < rows * line->points; n++)
        pattern->peak =
            fabs(plane[n] - flux) > pattern->peak ? fabs(plane[n] - flux) : pattern->peak;
}

static void sample_walls(Sampling *sampling) {
    const ActuatorSettings *actuator = sampling->sampler->actuator;
    const WallPlane *plane = &sampling->sampler->plane;
    const GridSettings *grid = &plane->grid->settings;
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++) {
        if (!actuator->wall[wall])
            continue;
        sample_plane(sampling, grid->bottom + (wall == WALL_UPPER ? grid->height : 0), plane->nz,
                     grid->lx * grid->lz, plane->values);
        wall_from_plane(plane, wall,
                        wall_part(plane->grid, sampling->pattern->lanes, actuator_part(actuator)));
    }
}

static void fill_chunk(void *context, const Chunk *chunk) {
    Sampling *sampling = context;
    const Solver *solver = sampling->sampler->solver;
    const Mesh *mesh = &solver->dealiased.mesh;
    const size_t area = mesh->size.x * mesh->size.z,
                 component = sampling->sampler->actuator->component - ACTUATOR_FORCE_X;
    const double measure = mesh->pair_weight[chunk->pair] * grid_volume(&solver->grid);
    const double *base =
        (const double *)chunk_line(chunk, solver->base_lines, COMPONENT_COUNT, component) +
        chunk->first;
    double *planes = sampling->sampler->planes, work = 0;
    for (size_t side = 0; side < WALL_COUNT && chunk->first == 0; side++)
        sample_plane(sampling, mesh->y[mesh_plane(mesh, chunk->pair, side)], mesh->size.z, measure,
                     planes + side * area);
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        memset(chunk->field[c], 0, chunk->rows * chunk->width * sizeof(double));
    for (size_t z = 0; z < chunk->rows; z++)
        for (size_t n = 0; n < chunk->used; n++) {
            const double force = planes[n % 2 * area + z * mesh->size.x + (chunk->first + n) / 2];
            chunk->field[component][z * chunk->width + n] = force;
            work += force * base[n];
        }
    sampling->pattern->base += measure * work / (double)area;
}

static void sample_force(Sampling *sampling) {
    const Sampler *sampler = sampling->sampler;
    const Grid *grid = &sampler->solver->grid;
    Pattern *pattern = sampling->pattern;
    lanes_clear(state_size(grid), pattern->lanes);
    if (pattern->pressure)
        lanes_clear(grid->own.count * grid->settings.ny, pattern->pressure);
    force_test(sampler->solver, sampler->exchange, fill_chunk, sampling, pattern->lanes,
               pattern->pressure);
    double sums[] = {pattern->square, pattern->overlap, pattern->base};
    team_sum(sums, 3);
    pattern->square = sums[0];
    pattern->overlap = sums[1];
    pattern->base = sums[2];
    pattern->peak = team_max(pattern->peak);
}

void pattern_sample(Sampler *sampler, const SymbolValues *at, const SymbolValues *change,
                    Pattern *pattern) {
    *pattern = (Pattern){pattern->lanes, pattern->block, .pressure = pattern->pressure};
    (actuator_is_force(sampler->actuator) ? sample_force : sample_walls)(
        &(Sampling){sampler, *at, change, pattern});
}
