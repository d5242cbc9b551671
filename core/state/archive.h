/* What a restart must keep. An object lists its arrays by name in one function, such as march_keep,
 * which serves both ways: the archive either stores each array or fills it, before the call
 * returns. So a count that is listed first may size what follows. Every rank lists the same names
 * in the same order, perhaps more than once for a file. Names are part of the file's format: keep
 * them. An array that a file lacks is left as it is, with a warning unless it is optional. */
#pragma once

#include "core/spectral/mesh.h"

/* Doubles [layer][own item][width], where team_share deals the items out among the ranks. */
typedef struct {
    const char *name;
    double *values;
    size_t layers, items, width;
    bool shared; /* else every rank has all items, with the same values */
    bool optional;
} KeptArray;

typedef struct {
    void (*transfer)(void *context, const KeptArray *array);
    void *context;
    bool restoring; /* for an object that must rebuild something from what it got */
} Archive;

static inline void keep_array(const Archive *archive, KeptArray array) {
    if (array.layers * array.items * array.width > 0)
        archive->transfer(archive->context, &array);
}

/* The same on every rank. */
static inline void keep_values(const Archive *archive, const char *name, double *values,
                               size_t count) {
    keep_array(archive, (KeptArray){name, values, 1, 1, count, false, false});
}

/* For values that a sound file may lack, as an earlier release or an earlier case had none. */
static inline void keep_optional(const Archive *archive, const char *name, double *values,
                                 size_t count) {
    keep_array(archive, (KeptArray){name, values, 1, 1, count, false, true});
}

static inline void keep_number(const Archive *archive, const char *name, double *value) {
    keep_values(archive, name, value, 1);
}

static inline void keep_count(const Archive *archive, const char *name, size_t *count) {
    double value = (double)*count;
    keep_number(archive, name, &value);
    *count = (size_t)value;
}

static inline void keep_flag(const Archive *archive, const char *name, bool *flag) {
    double value = *flag;
    keep_number(archive, name, &value);
    *flag = value != 0;
}

/* Lanes [own block][rows]. */
static inline void keep_blocks(const Archive *archive, const char *name, const Grid *grid,
                               Lanes *lanes, size_t rows) {
    keep_array(archive, (KeptArray){name, (double *)lanes, 1, grid->count.blocks, rows * LANE_COUNT,
                                    true, false});
}
