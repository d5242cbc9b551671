/* Every range is worked out here: gnuplot's own scaling fails on empty or constant data.
 * Data follow their command in binary, as gnuplot reads text from its input a byte at a time. */
#include "io/report/figure.h"

#include <math.h>

#include "core/support/numbers.h"
#include "io/number.h"
#include "io/report/gnuplot.h"

enum { WIDTH = 900, HEIGHT = 560, PANEL_HEIGHT = 280, RASTER_X = 660, RASTER_Y = 440 };

/* Beyond this, gnuplot's arithmetic on ranges overflows. */
static const double LARGEST = 1e290;

/* Okabe and Ito's colours, which stay distinct under colour blindness. */
static const char *const COLOURS[] = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                      "#E69F00", "#56B4E9", "#000000"};
static const char *const DASHES[] = {"solid", "(18,10)", "(5,7)", "(24,8,5,8)", "(36,12)"};
static const int MARKERS[] = {7, 4, 9, 12, 2, 6};
#define CYCLE(list, i) (list)[(i) % (sizeof(list) / sizeof *(list))]

typedef struct {
    double low, high;
} Span;
static const Span EMPTY = {INFINITY, -INFINITY};

static Span including(Span span, double value) {
    return (Span){fmin(span.low, value), fmax(span.high, value)};
}

static bool drawable(double value, bool log) {
    return fabs(value) < LARGEST && (!log || value > 1 / LARGEST);
}

/* Gives a span with no width some. */
static Span opened(Span span, bool log) {
    if (span.low > span.high)
        return log ? (Span){0.1, 10} : (Span){0, 1};
    const double size = fmax(fabs(span.low), fabs(span.high));
    if (size < 1 / LARGEST)
        return (Span){-1, 1};
    if (span.high - span.low > 1e-10 * size)
        return span;
    return log ? (Span){size / 10, size * 10} : (Span){span.low - size / 10, span.high + size / 10};
}

static void set_text(FILE *stream, const char *command, const char *text) {
    gnuplot_text(stream, command, text);
    fputc('\n', stream);
}

static void set_range(FILE *stream, const char *axis, Span span) {
    fprintf(stream, "set %srange [%s*1.0:%s*1.0]\n", axis, number_text(span.low).text,
            number_text(span.high).text);
}

static void begin(FILE *stream, size_t height) {
    fprintf(stream,
            "set encoding utf8\n"
            "set terminal pngcairo size %d,%zu enhanced font 'sans,12' background 'white'\n"
            "set border linecolor '#555555'\n"
            "set tics out nomirror scale 0.6,0.3 textcolor '#222222'\n",
            WIDTH, height);
}

static bool point_drawable(const Curves *curves, const Series *series, size_t i) {
    return drawable(series->x[i], curves->x.log) && drawable(series->y[i], curves->y.log);
}

static bool is_fixed(const Axis *axis) {
    return axis->low < axis->high && drawable(axis->low, axis->log) &&
           drawable(axis->high, axis->log);
}

static bool within(const Axis *axis, double value) {
    return !is_fixed(axis) || (value >= axis->low && value <= axis->high);
}

/* margin is the share of the data's span that is left free at each end. */
static Span axis_span(const Axis *axis, Span data, double margin) {
    if (is_fixed(axis))
        return opened((Span){axis->low, axis->high}, axis->log);
    const Span span = opened(data, axis->log);
    if (!axis->log) {
        const double width = span.high - span.low;
        const double space = fmax(margin * width, (axis->least_span - width) / 2);
        return (Span){span.low - space, span.high + space};
    }
    const double factor = pow(10, fmin(margin * (log10(span.high) - log10(span.low)), 1));
    return (Span){span.low / factor, span.high * factor};
}

static const double ROUND[] = {1, 2, 5};

/* The largest of 1, 2 or 5 times a power of ten that is no more than the value. */
static double round_below(double value) {
    const double power = pow(10, floor(log10(value)));
    return power * ROUND[(value >= 2 * power) + (value >= 5 * power)];
}

/* Within two decades powers of ten are too few: 1, 2, 5, or within one, equal steps. */
static void set_short_log_tics(FILE *stream, const char *name, Span span) {
    const bool narrow = span.high < 10 * span.low;
    const double step = round_below((span.high - span.low) / 4), first = floor(log10(span.low));
    fprintf(stream, "set %stics (", name);
    for (int i = 0; i < 12; i++) {
        const double tic = narrow ? (ceil(span.low / step) + i) * step
                                  : ROUND[i % 3] * pow(10, first + floor(i / 3.0));
        fprintf(stream, "%s%s", i > 0 ? ", " : "", number_rounded(tic, 15).text);
    }
    fputs(")\n", stream);
}

/* Each is placed and labelled here, as gnuplot starts a series of tics at the end of the range. */
static void set_decade_tics(FILE *stream, const char *name, Span span) {
    const int stride = (int)ceil((log10(span.high) - log10(span.low)) / 10);
    const int first = stride * (int)floor(log10(span.low) / stride);
    fprintf(stream, "set %stics (", name);
    for (int power = first; power <= log10(span.high) + 1e-9; power += stride) {
        fprintf(stream, "%s'10^{%d}' 1e%d", power > first ? ", " : "", power, power);
        for (int digit = 2; stride == 1 && digit < 10; digit++)
            fprintf(stream, ", '' %de%d 1", digit, power);
    }
    fputs(")\n", stream);
}

static void set_axis(FILE *stream, const char *name, const Axis *axis, Span span) {
    set_range(stream, name, span);
    fprintf(stream, "set %slabel", name);
    set_text(stream, "", axis->label);
    const double decades = axis->log ? log10(span.high) - log10(span.low) : 0;
    if (axis->log)
        fprintf(stream, "set logscale %s\n", name);
    if (decades >= 2) {
        set_decade_tics(stream, name, span);
        return;
    }
    /* Enough digits to tell the tics of a narrow range apart. */
    const double size = fmax(fabs(span.low), fabs(span.high));
    fprintf(stream, "set format %s '%%.%dh'\n", name,
            (int)fmax(6, 3 + log10(size / (span.high - span.low))));
    if (axis->log)
        set_short_log_tics(stream, name, span);
}

static void set_band(FILE *stream, const Curves *curves, Span x) {
    const double start = fmax(curves->band.start, x.low), end = fmin(curves->band.end, x.high);
    if (!(curves->band.start < curves->band.end && start < end))
        return;
    fprintf(stream,
            "set object rectangle from first %s*1.0, graph 0 to first %s*1.0, graph 1 behind "
            "fillcolor '#EBEEF2' fillstyle solid noborder\n",
            number_text(start).text, number_text(end).text);
    /* Above the frame, where no curve can cross it. */
    gnuplot_text(stream, "set label", curves->band.label);
    fprintf(stream, " at first %s*1.0, graph 1 center offset 0,0.6 textcolor '#555555'\n",
            number_text(curves->x.log ? sqrt(start) * sqrt(end) : (start + end) / 2).text);
}

/* A line needs two neighbours. */
static bool has_line(const Curves *curves, const Series *series) {
    for (size_t i = 1; i < series->count && !series->points; i++)
        if (point_drawable(curves, series, i - 1) && point_drawable(curves, series, i))
            return true;
    return false;
}

static void plot_series(FILE *stream, const Curves *curves) {
    fputs("plot NaN notitle", stream);
    for (size_t s = 0; s < curves->count; s++) {
        const Series *series = &curves->series[s];
        fprintf(stream, ", '-' binary record=%zu format='%%double%%double' using 1:2",
                series->count + 1);
        if (has_line(curves, series))
            fprintf(stream, " with lines linewidth 2.2 dashtype %s", CYCLE(DASHES, s));
        else
            fprintf(stream, " with %spoints pointtype %d pointsize 1.1",
                    curves->joined ? "lines" : "", CYCLE(MARKERS, s));
        fprintf(stream, " linecolor '%s'", CYCLE(COLOURS, s));
        gnuplot_text(stream, " title", series->label);
    }
    fputc('\n', stream);
    for (size_t s = 0; s < curves->count; s++) {
        const Series *series = &curves->series[s];
        /* One more point, as a record may not be empty. */
        for (size_t i = 0; i <= series->count; i++) {
            const bool drawn = i < series->count && point_drawable(curves, series, i);
            const double point[] = {drawn ? series->x[i] : NAN, drawn ? series->y[i] : NAN};
            fwrite(point, sizeof point, 1, stream);
        }
    }
}

static void write_curves(FILE *stream, const void *data) {
    const Curves *curves = data;
    Span x = EMPTY, y = EMPTY;
    bool markers = false;
    for (size_t s = 0; s < curves->count; s++) {
        const Series *series = &curves->series[s];
        markers |= !has_line(curves, series);
        for (size_t i = 0; i < series->count; i++) {
            if (drawable(series->x[i], curves->x.log) && within(&curves->y, series->y[i]))
                x = including(x, series->x[i]);
            if (point_drawable(curves, series, i) && within(&curves->x, series->x[i]))
                y = including(y, series->y[i]);
        }
    }
    begin(stream, HEIGHT);
    gnuplot_text(stream, "set title", curves->title);
    fputs(" font ',14' offset 0,0.3\nset tmargin 3.5\nset rmargin 4\n"
          "set grid back linetype 1 linecolor '#DDDDDD'\n"
          "set key below Left reverse samplen 3.5 width 1 height 0.6\n",
          stream);
    if (y.low > y.high)
        fprintf(stream, "set label 'no %svalues to draw' at graph 0.5,0.5 center front\n",
                curves->y.log ? "positive " : "");
    x = axis_span(&curves->x, x, markers ? 0.03 : 0);
    set_axis(stream, "x", &curves->x, x);
    set_axis(stream, "y", &curves->y, axis_span(&curves->y, y, 0.04));
    set_band(stream, curves, x);
    plot_series(stream, curves);
}

FigureResult figure_curves(const char *path, const Curves *curves) {
    return gnuplot_draw(path, write_curves, curves);
}

/* A pixel's place between two neighbouring coordinates. */
typedef struct {
    size_t before, after;
    double weight; /* of after */
} Sample;

/* Samples the middles of equal pixels, and returns the span that they cover. */
static Span sample_axis(const double *coordinates, size_t count, size_t pixels, Sample *samples) {
    Span span = EMPTY;
    for (size_t i = 0; i < count; i++)
        if (drawable(coordinates[i], false))
            span = including(span, coordinates[i]);
    span = opened(span, false);
    for (size_t p = 0; p < pixels; p++) {
        const double at = span.low + (span.high - span.low) * ((double)p + 0.5) / (double)pixels;
        samples[p] = (Sample){0};
        for (size_t i = 1; i < count; i++) {
            const double weight = (at - coordinates[i - 1]) / (coordinates[i] - coordinates[i - 1]);
            if (weight >= 0 && weight <= 1) {
                samples[p] = (Sample){i - 1, i, weight};
                break;
            }
        }
    }
    return span;
}

static double interpolate(const double *row, Sample x) {
    return (1 - x.weight) * row[x.before] + x.weight * row[x.after];
}

static double largest_size(const Panel *panels, size_t count) {
    double size = 0;
    for (const Panel *panel = panels; panel < panels + count; panel++)
        for (size_t i = 0; i < panel->nx * panel->ny; i++)
            if (drawable(panel->values[i], false))
                size = fmax(size, fabs(panel->values[i]));
    return size > 1 / LARGEST ? size : 1;
}

static double pixel_value(const Panel *panel, Sample x, Sample y) {
    if (panel->nx == 0 || panel->ny == 0)
        return 0;
    const double value = (1 - y.weight) * interpolate(panel->values + y.before * panel->nx, x) +
                         y.weight * interpolate(panel->values + y.after * panel->nx, x);
    return drawable(value, false) ? value : NAN;
}

/* An image needs equal pixels. Resampling also bounds gnuplot's work, whatever the grid. */
static void plot_panel(FILE *stream, const Panel *panel, double scale, size_t rows) {
    Sample across[RASTER_X], up[RASTER_Y];
    const Span x = sample_axis(panel->x, panel->nx, RASTER_X, across);
    const Span y = sample_axis(panel->y, panel->ny, rows, up);
    set_axis(stream, "x", &(Axis){.label = panel->x_label}, x);
    set_axis(stream, "y", &(Axis){.label = panel->y_label}, y);
    set_axis(stream, "cb", &(Axis){.label = panel->colour_label}, (Span){-scale, scale});
    fprintf(stream, "set cbtics %s\n", number_text(round_below(0.9 * scale)).text);
    gnuplot_text(stream, "set title", panel->title);
    const double dx = (x.high - x.low) / RASTER_X, dy = (y.high - y.low) / (double)rows;
    fprintf(stream,
            " offset 0,-0.6\nplot '-' binary array=(%d,%zu) format='%%double' dx=%s dy=%s "
            "origin=(%s,%s) with image notitle\n",
            RASTER_X, rows, number_text(dx).text, number_text(dy).text,
            number_text(x.low + dx / 2).text, number_text(y.low + dy / 2).text);
    for (size_t j = 0; j < rows; j++) {
        double row[RASTER_X];
        for (size_t i = 0; i < RASTER_X; i++)
            row[i] = pixel_value(panel, across[i], up[j]);
        fwrite(row, sizeof row, 1, stream);
    }
}

static void write_maps(FILE *stream, const void *data) {
    const Maps *maps = data;
    begin(stream, size_max(HEIGHT, maps->count * PANEL_HEIGHT));
    /* ColorBrewer's RdBu, by Cynthia Brewer. Fixed margins line the panels up. */
    fputs("set palette defined (0 '#2166AC', 1 '#67A9CF', 2 '#D1E5F0', 3 '#F7F7F7', 4 '#FDDBC7', "
          "5 '#EF8A62', 6 '#B2182B')\n"
          "set lmargin at screen 0.1\nset rmargin at screen 0.81\n",
          stream);
    fprintf(stream, "set multiplot layout %zu,1", maps->count);
    if (maps->title) {
        gnuplot_text(stream, " title", maps->title);
        fputs(" font ',14'", stream);
    }
    fputc('\n', stream);
    const double shared = largest_size(maps->panels, maps->count);
    for (const Panel *panel = maps->panels; panel < maps->panels + maps->count; panel++)
        plot_panel(stream, panel, maps->shared_scale ? shared : largest_size(panel, 1),
                   maps->count > 1 ? RASTER_Y * 2 / 5 : RASTER_Y);
    fputs("unset multiplot\n", stream);
}

FigureResult figure_maps(const char *path, const Maps *maps) {
    if (maps->count == 0)
        return figure_curves(path, &(Curves){.title = maps->title});
    return gnuplot_draw(path, write_maps, maps);
}
