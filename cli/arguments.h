/* The command line. */
#pragma once

#include "core/support/error.h"
#include "core/support/pool.h"
#include "simulation/options.h"

Status options_parse(Pool *pool, int count, char *const *words, Options *options);

extern const char OPTIONS_HELP[];
