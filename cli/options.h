/* The command line. */
#pragma once

#include <stdbool.h>

#include "core/support/error.h"
#include "core/support/pool.h"

typedef struct {
    const char *command, *argument, *folder; /* NULL if not given */
    const char *output, *format;             /* of convert */
    const char **overrides;
    size_t override_count;
    size_t threads; /* 0 if not given */
    bool resume, force, quiet, help, version;
} Options;

Status options_parse(Pool *pool, int count, char *const *words, Options *options);

extern const char OPTIONS_HELP[];
