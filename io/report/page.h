/* index.html: a run at a glance. It needs nothing but the images beside it. */
#pragma once

#include "io/report/description.h"

typedef struct {
    const char *image;   /* relative to the page */
    const char *caption; /* which the image has as its title */
    bool of_curves;      /* so it has an SVG, a table and a script */
} PageFigure;

/* Columns whose cells are all NULL or empty are left out. */
typedef struct {
    size_t columns, rows;
    const char *const *names;
    const char **cells; /* [row][column] */
    const char **links; /* of each row's first cell, relative to the page; or NULL */
} PageTable;

typedef struct {
    const char *title;
    const Summary *summary; /* may be NULL */
    const PageFigure *figures;
    size_t figure_count;
    const char *case_text;    /* may be NULL */
    const Summary *headlines; /* labels and their values; may be NULL */
    const char *description;  /* may be NULL */
    const Verdict *verdicts;  /* may be NULL */
    PageTable members;
} Page;

/* Replaces the file atomically. */
Status page_write(const char *path, const Page *page);
