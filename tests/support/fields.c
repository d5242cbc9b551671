#include "tests/support/fields.h"

#include "core/spectral/polynomial.h"

static void take_plane(void *context, size_t j, const double *plane) {
    const Field *field = context;
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        memcpy(field->component[c] + j * field->area, plane + c * field->area,
               field->area * sizeof *plane);
}

Field field_of(const Solver *solver, const Lanes *state) {
    const GridSettings grid = solver->settings.grid;
    Field field = {.grid = grid, .area = grid.nx * grid.nz, .size = grid.nx * grid.ny * grid.nz};
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        field.component[c] = NEW(field.size, double);
    field_from_state(solver, state, take_plane, &field);
    return field;
}

/* Entries off the diagonal of the differentiation matrices (Trefethen 2000), for a unit length. */
static double fourier_entry(size_t count, size_t i, size_t j) {
    const double angle = M_PI * ((double)i - (double)j) / (double)count;
    return ((i + j) % 2 ? -M_PI : M_PI) / (count % 2 ? sin(angle) : tan(angle));
}

static double chebyshev_entry(size_t count, size_t i, size_t j) {
    const size_t last = count - 1;
    const double angle = M_PI / (double)last;
    const double ratio = (i % last == 0 ? 2.0 : 1.0) / (j % last == 0 ? 2.0 : 1.0);
    return ((i + j) % 2 ? -2 : 2) * ratio / (cos(angle * (double)j) - cos(angle * (double)i));
}

double *field_derivative(const Field *field, Component component, Axis axis) {
    const GridSettings *grid = &field->grid;
    const size_t count = (size_t[]){grid->nx, grid->ny, grid->nz}[axis];
    const size_t stride = (size_t[]){1, field->area, grid->nx}[axis];
    const double length = (double[]){grid->lx, grid->height, grid->lz}[axis];
    double *derivative = NEW(field->size, double);
    for (size_t n = 0; n < field->size; n++) {
        const size_t i = n / stride % count;
        const double *line = field->component[component] + n - i * stride;
        for (size_t j = 0; j < count; j++)
            if (j != i)
                derivative[n] += (axis == AXIS_Y ? chebyshev_entry : fourier_entry)(count, i, j) *
                                 (line[j * stride] - line[i * stride]) / length;
    }
    return derivative;
}

double *field_slice(const Field *field, const double *values, double y) {
    const GridSettings *grid = &field->grid;
    double *weights = NEW(grid->ny, double), *slice = NEW(field->area, double);
    chebyshev_interpolation(grid->ny, 2 * (y - grid->bottom) / grid->height - 1, weights);
    for (size_t n = 0; n < field->size; n++)
        slice[n % field->area] += weights[n / field->area] * values[n];
    return slice;
}

static void give_plane(void *context, size_t j, double y, double *plane) {
    const Field *field = context;
    (void)y;
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        memcpy(plane + c * field->area, field->component[c] + j * field->area,
               field->area * sizeof *plane);
}

Lanes *state_of_field(const Solver *solver, const Field *field, const Lanes *wall) {
    Lanes *state = zero_state(solver);
    field_to_state(solver, &(FieldSource){mesh_size_plain(&field->grid), give_plane, (void *)field},
                   wall, state);
    return state;
}

typedef struct {
    const Solver *solver;
    Expected *formula;
} Sampling;

static void sample_plane(void *context, size_t j, double y, double *plane) {
    const Sampling *sampling = context;
    const GridSettings *grid = &sampling->solver->settings.grid;
    const MeshSize size = mesh_size_dealiased(grid);
    double *base = NEW(COMPONENT_COUNT * size.x, double);
    (void)j;
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        base_sample(&sampling->solver->base, c, (Derivative){0, 0}, y, size.x, base + c * size.x);
    for (size_t k = 0; k < size.z; k++)
        for (size_t i = 0; i < size.x; i++) {
            double velocity[COMPONENT_COUNT] = {0};
            sampling->formula(grid->lx * (double)i / (double)size.x, y,
                              grid->lz * (double)k / (double)size.z, velocity);
            for (size_t c = 0; c < COMPONENT_COUNT; c++)
                plane[(c * size.z + k) * size.x + i] = base[c * size.x + i] + velocity[c];
        }
}

Lanes *state_of_formula(const Solver *solver, Expected *formula) {
    Lanes *state = zero_state(solver);
    const MeshSize size = mesh_size_dealiased(&solver->settings.grid);
    field_to_state(solver, &(FieldSource){size, sample_plane, &(Sampling){solver, formula}}, NULL,
                   state);
    return state;
}

void peer_disturbance(double x, double y, double z, double *velocity) {
    const double a = 0.05, b = 0.1, f = square(1 - y * y), slope = -4 * y * (1 - y * y);
    velocity[COMPONENT_U] = -a * slope * sin(x) * cos(z);
    velocity[COMPONENT_V] = a * f * cos(x) * cos(z) + b * y * f * cos(z + 1);
    velocity[COMPONENT_W] = -b * (f + y * slope) * sin(z + 1);
}
