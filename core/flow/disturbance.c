#include "core/flow/disturbance.h"

#include "core/boundary/wall.h"
#include "core/spectral/polynomial.h"
#include "core/terms/force.h"

/* s of the nearest periodic image. */
static double source_offset(const SourceSettings *source, double lx, size_t i, size_t count) {
    return remainder(lx * (double)i / (double)count - source->centre, lx) / source->x_width;
}

typedef struct {
    const SourceSettings *source;
    double lx;
    double complex share; /* of one wave in z */
} Forcing;
static void sample_forcing(const void *context, Component component, double y, size_t count,
                           double complex *values) {
    const Forcing *forcing = context;
    const SourceSettings *source = forcing->source;
    const double complex amplitude =
        component != COMPONENT_V ? 0 : forcing->share * source->amplitude;
    for (size_t i = 0; i < count; i++)
        values[i] = amplitude * exp(-square(source_offset(source, forcing->lx, i, count)) -
                                    square(y / source->y_width));
}

void disturbance_add_forcing(Pool *pool, Solver *solver, const SourceSettings *source) {
    const Forcing forcing = {source, solver->settings.grid.lx, source->omega != 0 ? I / 2 : 0.5};
    for (long sign = -1; sign <= 1; sign += 2)
        force_add(pool, solver,
                  &(WaveForce){sign * source->harmonic_z, source->omega, sample_forcing, &forcing});
}

/* The two waves of a harmonic share a frequency, which halves what is stored. */
void disturbance_add_trip(Pool *pool, Solver *solver, const TripSettings *trip) {
    const SourceSettings *source = &trip->source;
    for (long harmonic = 1; harmonic <= source->harmonic_z; harmonic++) {
        const uint64_t key = random_key(trip->seed, (uint64_t)harmonic);
        const double omega = source->omega * (0.55 + 0.45 * random_uniform(key, 0));
        for (long sign = -1; sign <= 1; sign += 2) {
            const double complex share =
                cexp(I * M_PI * random_uniform(key, (uint64_t)(2 + sign))) /
                sqrt((double)source->harmonic_z);
            force_add(pool, solver,
                      &(WaveForce){sign * harmonic, omega, sample_forcing,
                                   &(Forcing){source, solver->settings.grid.lx, share}});
        }
    }
}

void disturbance_add_strip(Pool *pool, Solver *solver, const SourceSettings *source) {
    SCRATCH_POOL(scratch);
    const GridSettings *grid = &solver->settings.grid;
    const WallPlane plane = wall_plane_new(&scratch, &solver->grid, grid->nx, grid->nz);
    for (size_t k = 0; k < grid->nz; k++)
        for (size_t i = 0; i < grid->nx; i++) {
            const double s = source_offset(source, grid->lx, i, grid->nx);
            const double angle =
                2 * M_PI * (double)source->harmonic_z * (double)k / (double)grid->nz;
            plane.values[k * grid->nx + i] =
                source->amplitude * s * exp((1 - s * s) / 2) * cos(angle);
        }
    Source *strip = source_add_wave(pool, solver, source->omega, source->omega != 0 ? M_PI / 2 : 0);
    strip->wall = wall_new(pool, &solver->grid);
    wall_from_plane(&plane, WALL_LOWER, strip->wall);
}

static Stencil clamped_stencil(size_t count, const double *points, double x) {
    return local_interpolation(count, points, fmax(points[0], fmin(x, points[count - 1])));
}

static double complex inflow_at(const Inflow *inflow, Component component, double x,
                                Stencil across) {
    const Stencil along = clamped_stencil(inflow->stations, inflow->x, x);
    double complex sum = 0;
    for (size_t i = 0; i < along.count; i++)
        for (size_t j = 0; j < across.count; j++) {
            const WaveVelocity at =
                inflow->velocity[(along.first + i) * inflow->heights + across.first + j];
            const double complex parts[COMPONENT_COUNT] = {at.u, at.v, at.w};
            sum += along.weight[i] * across.weight[j] * parts[component];
        }
    return sum * cexp(I * inflow->alpha * x);
}

bool inflow_normalise(Inflow *inflow, double amplitude) {
    enum { BETWEEN = 16 }; /* the peak lies between the points */
    double peak = 0;
    for (size_t j = 0; j + 1 < inflow->heights; j++)
        for (size_t part = 0; part < BETWEEN; part++) {
            const double y =
                inflow->y[j] + (inflow->y[j + 1] - inflow->y[j]) * (double)part / BETWEEN;
            peak = fmax(peak, cabs(inflow_at(inflow, COMPONENT_U, 0,
                                             clamped_stencil(inflow->heights, inflow->y, y))));
        }
    for (size_t n = 0; peak > 0 && n < inflow->stations * inflow->heights; n++) {
        inflow->velocity[n].u *= amplitude / peak;
        inflow->velocity[n].v *= amplitude / peak;
        inflow->velocity[n].w *= amplitude / peak;
    }
    return peak > 0;
}

typedef struct {
    const Inflow *inflow;
    const SolverSettings *settings;
} Feeding;

static void sample_inflow(const void *context, Component component, double y, size_t count,
                          double complex *values) {
    const Feeding *feeding = context;
    const Inflow *inflow = feeding->inflow;
    const double lx = feeding->settings->grid.lx;
    const Stencil across = clamped_stencil(inflow->heights, inflow->y, y);
    for (size_t i = 0; i < count; i++) {
        const double x = lx * (double)i / (double)count;
        const double damping = fringe_damping(&feeding->settings->fringe, lx, x);
        values[i] = damping > 0 ? damping * inflow_at(inflow, component, x - lx, across) : 0;
    }
}

void disturbance_add_inflow(Pool *pool, Solver *solver, const Inflow *inflow) {
    force_add(pool, solver,
              &(WaveForce){inflow->harmonic_z, inflow->omega, sample_inflow,
                           &(Feeding){inflow, &solver->settings}});
}
