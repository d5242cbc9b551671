/* Our own file of a velocity field. io/field/load.h reads it, like those of other codes. */
#pragma once

#include "core/state/volume.h"
#include "io/netcdf/dataset.h"

extern const FileFormat FIELD_FORMAT;
extern const char *const COMPONENT_NAMES[COMPONENT_COUNT];

/* What a run has gathered by the time of a field, so that it can go on from there. */
typedef struct {
    double time;
    double steps;     /* NaN in a field that no run of ours wrote */
    double objective; /* J so far */
    double energy_initial;
    double control_effort;
    double cfl_max;
} FieldStamp;

/* Collective: the root writes a plane at a time. */
Status field_write(const char *path, const Solver *solver, const Lanes *state,
                   const FieldStamp *stamp, const char *case_text);
Status field_write_volume(const char *path, const Volume *volume, const FieldStamp *stamp,
                          const char *case_text);

/* All but the time. */
FieldStamp field_stamp_read(const Dataset *dataset);
