/* A velocity field in a file of any format, open for reading a plane at a time. */
#pragma once

#include "core/volume.h"
#include "io/netcdf/field_file.h"

typedef enum { STORED_NETCDF, STORED_CHANNELFLOW, STORED_SIMSON } StoredFormat;

typedef struct {
    const char *path;
    StoredFormat format;
    MeshSize size;
    double lx, lz; /* 0 where the file does not tell */
    double *y;     /* ascending */
    FieldStamp stamp;
    const char *case_text; /* the keys that the file holds or implies; NULL if none */
    /* The plane [z][x] at y[j], with x and z from 0. Channelflow's lack the laminar flow. */
    Status (*read)(void *context, Component component, size_t j, double *plane);
    void *context;
} StoredField;

/* Knows the format by the content. The file must fit the box, unless that is NULL. */
Status stored_open(Pool *pool, const char *path, const GridSettings *box, StoredField *stored);

/* The file's total velocity on Chebyshev points: its own, or else the grid's. *status keeps the
 * first failure to read. */
FieldSource stored_source(Pool *pool, const StoredField *stored, const GridSettings *grid,
                          const Laminar *laminar, Status *status);
