/* The gnuplot scripts that users get to restyle. The last line holds a checksum of the rest, so one
 * that has been edited is known, and is never deleted or written over. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "core/support/error.h"

/* Says how to use the script, and lets it run from any folder. */
void script_write_opening(FILE *stream);

/* An edited NAME.gnuplot first becomes NAME.edited1.gnuplot, or the next free number. */
Status script_write(const char *path, void (*writer)(FILE *, const void *), const void *data);

/* Whether the file is such a script, just as it was written. */
bool script_is_unedited(const char *path);
