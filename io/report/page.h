/* index.html: a run at a glance. It needs nothing but the images beside it. */
#pragma once

#include "io/summary.h"

typedef struct {
    const char *image;   /* relative to the page */
    const char *caption; /* which the image has as its title */
} PageFigure;

typedef struct {
    const char *title;
    const Summary *summary; /* may be NULL */
    const PageFigure *figures;
    size_t figure_count;
    const char *case_text;    /* may be NULL */
    const Summary *headlines; /* labels and their values; may be NULL */
} Page;

/* Replaces the file atomically. */
Status page_write(const char *path, const Page *page);
