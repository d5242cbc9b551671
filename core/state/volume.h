/* The velocity at every point of a grid, whole in one process's memory: for translating files. */
#pragma once

#include "core/state/field.h"

typedef struct {
    GridSettings grid;
    double *values; /* [y][component][z][x], with y at ascending Chebyshev points */
} Volume;

Volume volume_new(Pool *pool, const GridSettings *grid);

static inline size_t volume_area(const Volume *volume) {
    return volume->grid.nx * volume->grid.nz;
}

static inline double *volume_plane(const Volume *volume, size_t j, Component component) {
    return volume->values + (j * COMPONENT_COUNT + component) * volume_area(volume);
}

/* The source's series at the volume's points, without the harmonics that they cannot resolve. */
void volume_from_source(const FieldSource *source, const Volume *volume);

/* Collective. Only the root's volume is filled. */
void volume_from_state(const Solver *solver, const Lanes *state, const Volume *volume);

typedef struct {
    double at[COMPONENT_COUNT][3]; /* [component][by x, y or z] */
} PointGradient;

/* Visits point n = z nx + x of each plane j. The field need not be a state of the solver. */
typedef void GradientVisitor(void *context, size_t j, size_t n, const PointGradient *gradient);
void volume_visit_gradient(const Volume *volume, GradientVisitor *visit, void *context);

/* The rms of the divergence times the half-height, over the rms of the velocity. */
double volume_divergence(const Volume *volume);
