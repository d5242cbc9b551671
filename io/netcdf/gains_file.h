/* The gains of a controller, a filter or both, with the grid, box and flow for which they were
 * made.
 */
#pragma once

#include "control/feedback/gains.h"

/* Both are collective, and take gains of each GainKind, or NULL. Reading fills those that the file
 * has, which are then complete. It refuses a file made for another case, or one with a mode that
 * failed. A controller keeps the weights and the station that it was made with. */
Status gains_write(const char *path, const Solver *solver, Gains *const *gains,
                   const char *case_text);
Status gains_read(const char *path, const Solver *solver, Gains *const *gains);

/* For one rank, and of the upper wall only what the lower one lacks. Of the flow, only the kind and
 * the top condition are set. */
typedef struct {
    GridSettings grid;
    FlowSettings flow;
    double complex *row[READING_COUNT]; /* [kz][kx][p or q][ny]; NULL for those that it lacks */
} StoredGains;
Status gains_read_whole(Pool *pool, const char *path, GainKind kind, StoredGains *stored);
