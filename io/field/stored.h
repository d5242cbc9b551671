/* A velocity field in a file of any format, open for reading a plane at a time. */
#pragma once

#include "core/state/volume.h"
#include "io/netcdf/field_file.h"

typedef enum { STORED_NETCDF, STORED_CHANNELFLOW, STORED_SIMSON } StoredFormat;

typedef struct {
    const char *path;
    StoredFormat format;
    MeshSize size;
    double lx, lz;     /* 0 where the file does not tell */
    double x0, z0;     /* of the first point */
    bool end_in_doubt; /* the last point in x or z may repeat the first */
    double reynolds;   /* of a file in units of the laminar centreline speed; else 0 */
    double *y;         /* ascending */
    FieldStamp stamp;
    const char *case_text; /* the keys that the file holds or implies; NULL if none */
    /* The plane [z][x] at y[j], from x0 and z0. Channelflow's lack the laminar flow. */
    Status (*read)(void *context, Component component, size_t j, double *plane);
    void *context;
} StoredField;

/* Knows the format by the content. The file must fit the box, unless that is NULL; y is moved to
 * it. */
Status stored_open(Pool *pool, const char *path, const GridSettings *box, StoredField *stored);

/* The file's unit of speed in the flow's units. Its times are to be divided by that. */
double stored_speed(const StoredField *stored, const FlowSettings *flow);

/* The file's total velocity on Chebyshev points: its own, or else the grid's, from x = z = 0 and in
 * the frame of the flow's walls. *status keeps the first failure to read. */
FieldSource stored_source(Pool *pool, const StoredField *stored, const GridSettings *grid,
                          const Laminar *laminar, Status *status);
