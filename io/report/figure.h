/* PNG figures, drawn by gnuplot and replaced atomically. Texts are plain UTF-8 and may be NULL. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Not a Status, as a run succeeds without its figures. Both failures leave an error_message(). */
typedef enum { FIGURE_DRAWN, FIGURE_NO_GNUPLOT, FIGURE_FAILED } FigureResult;

typedef struct {
    const char *label;
    bool log;
    double low, high;  /* the range is fixed if low < high */
    double least_span; /* of a linear axis, so that round-off does not look like data */
} Axis;

/* Points that are not finite, or not positive on a log axis, leave a gap. */
typedef struct {
    const char *label;
    const double *x, *y;
    size_t count;
    bool points; /* markers instead of a line */
} Series;

typedef struct {
    const char *title;
    Axis x, y;
    const Series *series;
    size_t count;
    struct {
        const char *label;
        double start, end; /* shaded if start < end */
    } band;
    bool joined; /* markers have a line through them */
} Curves;

/* Coordinates ascend or descend, at any spacing. */
typedef struct {
    const char *title, *x_label, *y_label, *colour_label;
    const double *x, *y;
    size_t nx, ny;
    const double *values; /* [ny][nx] */
} Panel;

/* Panels stand one above the other. Their colours are symmetric about 0. */
typedef struct {
    const char *title;
    const Panel *panels;
    size_t count;
    bool shared_scale; /* one colour range for all panels */
} Maps;

FigureResult figure_curves(const char *path, const Curves *curves);
FigureResult figure_maps(const char *path, const Maps *maps);
