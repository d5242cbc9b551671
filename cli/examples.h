/* The files of runs/, which scripts/embed builds into the program. */
#pragma once

typedef struct {
    const char *path; /* below runs/ */
    const char *text;
} Example;

/* Sorted by path, and ended by an entry without one. */
extern const Example EXAMPLES[];
