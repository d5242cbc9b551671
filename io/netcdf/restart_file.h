/* Restarts: the arrays that a piece of work lists, exactly, under a checksum. Writing NAME.nc turns
 * the one before into NAME.previous.nc. Any number of ranks can read them. Collective. */
#pragma once

#include "core/state/archive.h"

typedef struct {
    const char *path; /* ends with .nc; if it is NULL, nothing is written or removed */
    void (*list)(void *context, const Archive *archive);
    void *context;
} Restart;

typedef enum {
    RESTART_ABSENT, /* none was ever written */
    RESTART_START,  /* the last whole one stands for the start of the work, and holds nothing */
    RESTART_LOADED
} RestartFound;

Status restart_write(const Restart *restart, const char *case_text);

/* Unless there is one, writes a restart that stands for the start. Work that writes results before
 * its first restart can thus tell its folder from one that an older release left. */
Status restart_start(const char *path, const char *case_text);

/* From the newest that is whole. Fails, with nothing filled, if there are only damaged ones. */
Status restart_read(const Restart *restart, RestartFound *found);

/* For work that has to be done anew. */
Status restart_remove(const char *path);
