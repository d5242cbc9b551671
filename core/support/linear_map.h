/* A linear map on a few numbers, written once as a list of assignments, and then applied forwards
 * as a tangent or backwards as its transpose. Both work in place. */
#pragma once

#include "core/support/pool.h"

enum { MOST_PARTIALS = 7 };

typedef struct {
    double factor;
    double *of; /* NULL ends a list */
} Partial;

/* *to = the sum of factor * *of, among which *to may be. */
typedef struct {
    double *to;
    Partial partials[MOST_PARTIALS];
} Assignment;

typedef struct {
    Assignment *assignments;
    size_t count;
} LinearMap;

static inline LinearMap linear_map_new(Pool *pool, size_t most) {
    return (LinearMap){POOL_NEW(pool, most, Assignment), 0};
}

#define ASSIGN(map, to, ...) ((map)->assignments[(map)->count++] = (Assignment){to, {__VA_ARGS__}})

void linear_map_apply(const LinearMap *map);
void linear_map_transpose(const LinearMap *map);
