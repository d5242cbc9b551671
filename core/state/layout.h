/* The named parts of a state: the flow, then the memory of each model. Copies, products, restart
 * files and snapshots all go through this list. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* How the ranks hold a part. */
typedef enum { ON_EVERY_RANK, BY_BLOCK, BY_PAIR } Sharing;

/* Doubles [layer][own item][width]. */
typedef struct {
    const char *name; /* in restart files; NULL if its owner stores it in another form */
    Sharing sharing;
    size_t layers, items, width; /* the items are those of all ranks */
    bool differentiated;         /* tangents and sensitivities have this part too */
    bool optional;               /* a restart file of an earlier release lacks it */
    size_t offset, values;       /* in Lanes, and on this rank; state_reserve sets them */
} StatePart;

enum { MOST_STATE_PARTS = 12 };

typedef struct {
    StatePart parts[MOST_STATE_PARTS];
    size_t count, size; /* of the parts, and of a state in Lanes */
} Layout;
