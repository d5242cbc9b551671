/* Locks between processes. The system frees them when a process dies. */
#pragma once

#include <stdbool.h>

#include "core/support/pool.h"

typedef enum { LOCK_SOLE, LOCK_SHARED } LockKind;

/* Locks a file, which it creates, until the pool is released. False if others still hold it after
 * so many seconds. Where there can be no such file or no locks, nothing is held. */
bool lock_take(Pool *pool, const char *path, LockKind kind, double patience);
