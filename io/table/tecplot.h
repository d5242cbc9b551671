/* Tecplot's text format: a VARIABLES record, then ZONE records, each with rows of numbers. */
#pragma once

#include "core/support/error.h"
#include "core/support/pool.h"

typedef struct {
    const char *names; /* with blanks between them; NULL if the text is in another format */
    const char *title; /* of the zone */
    size_t line;       /* of the VARIABLES record */
} Tecplot;

/* Blanks all of a Tecplot text but the rows of one zone, so that they keep their line numbers.
 * zone is its title, a part that no other title has, or its number from 1. It may be NULL if there
 * is only one. Any other text stays as it is. */
Status tecplot_select(Pool *pool, const char *path, char *text, const char *zone, Tecplot *tecplot);
