/* What sensors on the walls read: Lanes [measure][own block][wall]. The shear is that of the
 * deviation from the base flow, at the end of a step. The pressure is a Step's: the mean over it of
 * p + v^2, where v is the known velocity of the wall. */
#pragma once

#include "control/feedback/wave_gain.h"
#include "control/patch.h"

static inline size_t readings_size(const Grid *grid) {
    return MEASURE_COUNT * wall_part_size(grid);
}

static inline Lanes *readings_of(const Grid *grid, const Lanes *readings, Measure measure) {
    return (Lanes *)readings + measure * wall_part_size(grid);
}

Lanes *readings_new(Pool *pool, const Grid *grid);

/* Sets the two shears, in one block or in all. */
void readings_shear_of_block(const Solver *solver, size_t block, const Lanes *state,
                             Lanes *readings);
void readings_shear(const Solver *solver, const Lanes *state, Lanes *readings);

typedef struct {
    bool reads[READING_COUNT];
    double x_start, x_end;
    double noise; /* its rms at each grid point and step */
    uint64_t seed;
} WallSensorSettings;

typedef struct {
    WallSensorSettings settings;
    Patch patch;
    double *values, *taper;
    Lanes *noise;
} WallSensors;

WallSensors wall_sensors_new(Pool *pool, const Grid *grid, const WallSensorSettings *settings);
/* The noise is a function of the seed and the step's number. */
void wall_sensors_add_noise(const WallSensors *sensors, size_t step, Lanes *readings);
/* Leaves what lies in the window, faded at its ends. The pressure loses its mean there, which would
 * tell of the wall outside. Collective. */
void wall_sensors_confine(const WallSensors *sensors, Lanes *readings);
