#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for madvise */
#include "core/support/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

/* Stands in the cache line before the memory that it owns. */
struct PoolEntry {
    PoolEntry *previous;
    void (*release)(void *);
    void *resource;
};

static void (*exhaustion_handler)(double);

void pool_on_exhaustion(void (*handler)(double bytes)) {
    exhaustion_handler = handler;
}

static _Noreturn void exhausted(size_t count, size_t size) {
    if (exhaustion_handler)
        exhaustion_handler((double)count * (double)size);
    abort();
}

void *pool_allocate(Pool *pool, size_t count, size_t size) {
    if (size != 0 && count > (SIZE_MAX - CACHE_LINE) / size)
        exhausted(count, size);
    const size_t bytes = count * size + CACHE_LINE;
    void *memory = NULL;
    if (posix_memalign(&memory, bytes >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, bytes) != 0)
        exhausted(count, size);
#ifdef MADV_HUGEPAGE
    /* The wall-normal phase strides across planes, which thrashes a TLB of small pages. */
    if (bytes >= HUGE_PAGE)
        madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    memset(memory, 0, bytes);
    PoolEntry *entry = memory;
    entry->previous = pool->last;
    pool->last = entry;
    pool->bytes += (double)bytes;
    return (char *)memory + CACHE_LINE;
}

void *pool_allocate_room(Pool *pool, size_t count, size_t size) {
    if (!pool->counts)
        return pool_allocate(pool, count, size);
    pool->bytes += (double)count * (double)size;
    return NULL;
}

char *pool_print(Pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    const size_t size = length < 0 ? 1 : (size_t)length + 1;
    char *text = POOL_NEW(pool, size, char);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void pool_defer(Pool *pool, void (*release)(void *), void *resource) {
    pool_allocate(pool, 0, 0);
    pool->last->release = release;
    pool->last->resource = resource;
}

void pool_release(Pool *pool) {
    while (pool->last) {
        PoolEntry *entry = pool->last;
        pool->last = entry->previous;
        if (entry->release)
            entry->release(entry->resource);
        free(entry);
    }
#ifdef __GLIBC__
    /* Else the heap may keep it, on top of what the next piece of work takes. */
    if (pool->bytes > 4.0 * HUGE_PAGE)
        malloc_trim(0);
#endif
    pool->bytes = 0;
}
