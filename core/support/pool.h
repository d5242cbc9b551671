/* Memory with one owner. Constructors take a pool; releasing it frees everything made from it.
 * A pool serves one thread at a time. Start with Pool pool = {0}. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct PoolEntry PoolEntry;
typedef struct {
    PoolEntry *last;
    double bytes; /* that it has handed out */
    /* It serves only to find the bytes: it gives no room, and constructors skip their work. */
    bool counts;
} Pool;

/* Zeroed, aligned to a cache line and never NULL: exhaustion ends the process through the
 * handler, so callers check large needs against the available memory beforehand. */
void *pool_allocate(Pool *pool, size_t count, size_t size) __attribute__((returns_nonnull));
#define POOL_NEW(pool, count, type) ((type *)pool_allocate(pool, count, sizeof(type)))

/* The same for a large array, but NULL from a pool that counts. */
void *pool_allocate_room(Pool *pool, size_t count, size_t size);
#define POOL_ROOM(pool, count, type) ((type *)pool_allocate_room(pool, count, sizeof(type)))

/* A formatted string that lives as long as the pool. */
char *pool_print(Pool *pool, const char *format, ...)
    __attribute__((format(printf, 2, 3), returns_nonnull));

/* Calls release(resource) when the pool is released, newest first. */
void pool_defer(Pool *pool, void (*release)(void *), void *resource);

/* Leaves the pool empty and usable. */
void pool_release(Pool *pool);

/* Declares a pool that is released when its block is left. */
#define SCRATCH_POOL(name) Pool name __attribute__((cleanup(pool_release))) = {0}

/* The handler reports the failure and must not return. Without one the process aborts. */
void pool_on_exhaustion(void (*handler)(double bytes));
