/* Wall controls, as values at the grid points for each knot. */
#pragma once

#include "control/wall_series.h"
#include "io/netcdf/dataset.h"

/* Both are collective. A control may come from any grid of the same box. */
Status control_write(const char *path, const WallSeries *control, bool with_stress,
                     const char *case_text);
Status control_read(Pool *pool, const char *path, const Solver *solver, WallSeries *control);

/* For one rank that reads planes itself, with dataset_plane. */
typedef struct {
    Dataset *dataset;
    Coordinate time, z, x;
} ControlFile;

extern const char *const CONTROL_VARIABLES[PART_COUNT][WALL_COUNT];

/* With a grid, checks the box too. */
Status control_open(Pool *pool, const char *path, const GridSettings *grid, ControlFile *file);
bool control_has(const ControlFile *file, WallPart part, Wall wall);
bool control_has_stress(const ControlFile *file);
