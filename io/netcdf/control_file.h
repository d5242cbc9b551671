/* Controls: what acts on the walls, as values at the grid points for each knot, and the actuators'
 * signals. */
#pragma once

#include "control/wall_series.h"
#include "io/netcdf/signal_file.h"

typedef struct {
    const WallSeries *walls; /* NULL if the file is to have none */
    bool with_all_parts;     /* the stress, or the velocity along the walls, beside v */
    StoredSignals signals;
    bool is_gradient; /* of J by such a control */
} StoredControl;

/* Both are collective. A control may come from any grid of the same box, and may have no knots. */
Status control_write(const char *path, const StoredControl *control, const char *case_text);
Status control_read(Pool *pool, const char *path, const Solver *solver, WallSeries *control);

/* For one rank that reads planes itself, with dataset_plane. */
typedef struct {
    Dataset *dataset;
    Coordinate time, z, x; /* without points if it has only signals */
} ControlFile;

typedef enum {
    LAYER_V,
    LAYER_STRESS_X,
    LAYER_STRESS_Z,
    LAYER_U,
    LAYER_W,
    LAYER_COUNT
} ControlLayer;
extern const char *const CONTROL_VARIABLES[LAYER_COUNT][WALL_COUNT];

/* With a grid, checks the box too. */
Status control_open(Pool *pool, const char *path, const GridSettings *grid, ControlFile *file);
bool control_has(const ControlFile *file, ControlLayer layer, Wall wall);
bool control_has_stress(const ControlFile *file);
bool control_slides(const ControlFile *file);
