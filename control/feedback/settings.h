/* What a case chooses of an estimator. */
#pragma once

#include "core/spectral/basis.h"

typedef enum { ESTIMATOR_NONE, ESTIMATOR_LINEAR, ESTIMATOR_NONLINEAR } EstimatorKind;

/* A reading is one measure on one wall. */
typedef enum { MEASURE_SHEAR_X, MEASURE_SHEAR_Z, MEASURE_PRESSURE, MEASURE_COUNT } Measure;
enum { READING_COUNT = MEASURE_COUNT * WALL_COUNT };
static const char *const MEASURE_NAMES[] = {"shear_x", "shear_z", "pressure", NULL};

static inline size_t reading_index(Measure measure, Wall wall) {
    return (size_t)measure * WALL_COUNT + wall;
}
