/* The minimum of a costly function of one variable, in few trials. It is bracketed in unit steps,
 * and the bracket is narrowed by parabolas. */
#pragma once

#include <stddef.h>

enum { MOST_TRIALS = 9 };

/* A trial that failed has a value that is not finite. */
typedef struct {
    size_t count;
    const double *x, *value;
} Trials;

/* Where to try next, or NaN when that is not worth it. It follows from the trials alone, so a
 * search that was stopped goes on as it would have. */
double scalar_search_next(double first, Trials trials);

/* The index of the least value; trials.count if none is finite. */
size_t scalar_search_best(Trials trials);
/* The index of the next trial to that side of another; trials.count if there is none. */
size_t scalar_search_neighbour(Trials trials, size_t of, double side);
