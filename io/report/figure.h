/* Figures, drawn by gnuplot and replaced atomically. Texts are UTF-8 and may be NULL. Between two $
 * signs letters are italic, and _{ } and ^{ } lower and raise. */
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

typedef enum { STYLE_LINE, STYLE_POINTS, STYLE_SMOOTH } SeriesStyle;

/* Points that are not finite, or not positive on a log axis, leave a gap. */
typedef struct {
    const char *label;
    const double *x, *y;
    size_t count;
    SeriesStyle style;
} Series;

/* A stretch of the horizontal axis, which is shown if start < end. */
typedef struct {
    const char *label;
    double start, end;
} Window;

typedef struct {
    const char *title;
    Axis x, y;
    const Series *series;
    size_t count;
    Window shaded, marked; /* the second by a bar above the frame */
    bool joined;           /* markers have a line through them */
} Curves;

/* Its coordinates ascend or descend, at any spacing. */
typedef struct {
    const char *label;
    const double *at;
    size_t count;
    bool is_time;  /* values are linear between its points, and it has no scale to keep */
    bool periodic; /* evenly spaced, and drawn up to where the first point returns */
} PanelAxis;

typedef struct {
    const char *title;
    PanelAxis x, y;
    const double *values; /* [y][x] */
} Panel;

/* Colours are symmetric about 0. */
typedef struct {
    const char *title;
    const Panel *panels;
    size_t count;
    bool shared_scale; /* one colour range for all panels */
} Maps;

/* For FOLDER/NAME.png, it also writes NAME.svg, NAME.csv and NAME.gnuplot in FOLDER/figures. */
#define CURVES_FOLDER "figures"
FigureResult figure_curves(const char *path, const Curves *curves);

/* Its size in a figure, and how many times its vertical axis is stretched against the other. */
typedef struct {
    double width, height, stretch;
} PanelSize;
PanelSize panel_size(const Panel *panel, double widest, double tallest);
/* Its values at the middles of equal pixels, [row][column], with both axes ascending. */
void panel_resample(const Panel *panel, size_t columns, size_t rows, double *pixels);

/* A PNG, with the panels one above the other. */
FigureResult figure_maps(const char *path, const Maps *maps);
/* A GIF. Each frame has the same number of panels, side by side and on one colour scale. */
FigureResult figure_animation(const char *path, const Maps *frames, size_t count);
