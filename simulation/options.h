/* What a command is asked to do, beside its case. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *command, *argument, *folder; /* NULL if not given */
    const char *output, *format;             /* of convert */
    const char **overrides;
    size_t override_count;
    size_t threads; /* 0 if not given */
    bool resume, force, quiet, help, version;
} Options;
