/* A figure of curves is drawn from its table by the script that stays beside it. */
#include "io/number.h"
#include "io/report/axes.h"
#include "io/report/gnuplot.h"
#include "io/report/script.h"
#include "io/system/files.h"
#include "io/text.h"

/* A longer line keeps only its ends and extremes in each of so many columns of the figure. */
enum { MOST_POINTS = 8000, COLUMNS = 1500 };

static const char PNG_TERMINAL[] = "pngcairo size 900,560 font 'sans,12' background 'white'",
                  SVG_TERMINAL[] =
                      "svg size 900,560 dynamic font 'sans-serif,16' background 'white'";

/* Okabe and Ito's colours, which stay distinct under colour blindness. */
static const char *const COLOURS[] = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                      "#E69F00", "#56B4E9", "#000000"};
static const char *const DASHES[] = {"solid", "(18,10)", "(5,7)", "(24,8,5,8)", "(36,12)"};
static const int MARKERS[] = {7, 4, 9, 12, 2, 6};
#define CYCLE(list, i) (list)[(i) % (sizeof(list) / sizeof *(list))]

static bool point_drawable(const Curves *curves, const Series *series, size_t i) {
    return is_drawable(series->x[i], curves->x.log) && is_drawable(series->y[i], curves->y.log);
}

static bool is_fixed(const Axis *axis) {
    return axis->low < axis->high && is_drawable(axis->low, axis->log) &&
           is_drawable(axis->high, axis->log);
}

static bool within(const Axis *axis, double value) {
    return !is_fixed(axis) || (value >= axis->low && value <= axis->high);
}

/* margin is the share of the data's extent that is left free at each end. */
static Extent axis_span(const Axis *axis, Extent data, double margin) {
    if (is_fixed(axis))
        return extent_opened((Extent){axis->low, axis->high}, axis->log);
    const Extent extent = extent_opened(data, axis->log);
    if (!axis->log) {
        const double width = extent.high - extent.low;
        const double space = fmax(margin * width, (axis->least_span - width) / 2);
        return (Extent){extent.low - space, extent.high + space};
    }
    const double factor = pow(10, fmin(margin * (log10(extent.high) - log10(extent.low)), 1));
    return (Extent){extent.low / factor, extent.high * factor};
}

/* The part of the axis at which a value stands. */
static double place_on(const Axis *axis, Extent extent, double value) {
    return axis->log ? (log(value) - log(extent.low)) / (log(extent.high) - log(extent.low))
                     : (value - extent.low) / (extent.high - extent.low);
}

static Series thinned(Pool *pool, const Curves *curves, Extent extent, const Series *series) {
    if (series->count <= MOST_POINTS || series->style == STYLE_POINTS)
        return *series;
    double *x = POOL_NEW(pool, series->count, double), *y = POOL_NEW(pool, series->count, double);
    size_t count = 0;
    for (size_t first = 0, last = 0; first < series->count; first = ++last) {
        const double column = floor(COLUMNS * place_on(&curves->x, extent, series->x[first]));
        size_t lowest = first, highest = first;
        while (last + 1 < series->count && point_drawable(curves, series, first) &&
               point_drawable(curves, series, last + 1) &&
               floor(COLUMNS * place_on(&curves->x, extent, series->x[last + 1])) == column) {
            last++;
            lowest = series->y[last] < series->y[lowest] ? last : lowest;
            highest = series->y[last] > series->y[highest] ? last : highest;
        }
        for (size_t i = first; i <= last; i++)
            if (i == first || i == last || i == lowest || i == highest) {
                x[count] = series->x[i];
                y[count++] = series->y[i];
            }
    }
    return (Series){series->label, x, y, count, series->style};
}

/* A line needs two neighbours. */
static bool has_line(const Curves *curves, const Series *series) {
    for (size_t i = 1; i < series->count && series->style != STYLE_POINTS; i++)
        if (point_drawable(curves, series, i - 1) && point_drawable(curves, series, i))
            return true;
    return false;
}

typedef struct {
    Curves curves;
    Extent x, y;
    bool is_empty;
    const char *name;     /* of its files, without their endings */
    const char *terminal; /* NULL for the script that is kept */
} Drawing;

static Drawing lay_out(Pool *pool, const Curves *curves) {
    Extent x = NO_EXTENT, y = NO_EXTENT;
    bool markers = false;
    for (const Series *series = curves->series; series < curves->series + curves->count; series++) {
        markers |= !has_line(curves, series);
        for (size_t i = 0; i < series->count; i++) {
            if (is_drawable(series->x[i], curves->x.log) && within(&curves->y, series->y[i]))
                x = extent_including(x, series->x[i]);
            if (point_drawable(curves, series, i) && within(&curves->x, series->x[i]))
                y = extent_including(y, series->y[i]);
        }
    }
    Drawing drawing = {*curves, axis_span(&curves->x, x, markers ? 0.03 : 0),
                       axis_span(&curves->y, y, 0.04), .is_empty = y.low > y.high};
    Series *series = POOL_NEW(pool, curves->count, Series);
    for (size_t s = 0; s < curves->count; s++)
        series[s] = thinned(pool, curves, drawing.x, &curves->series[s]);
    drawing.curves.series = series;
    return drawing;
}

static bool escape_name(FILE *stream, char c) {
    if (c == '"')
        fputs("\"\"", stream);
    return c < ' ' || strchr("\"${}", c);
}

static void write_name(FILE *stream, const char *before, const char *name, const char *fallback) {
    fprintf(stream, "%s\"", before);
    text_write_escaped(stream, name ? name : (fallback ? fallback : ""), escape_name);
    fputc('"', stream);
}

/* Two columns for each curve. */
static void write_table(FILE *stream, const void *data) {
    const Curves *curves = &((const Drawing *)data)->curves;
    size_t rows = 1;
    for (size_t s = 0; s < curves->count; s++) {
        write_name(stream, s > 0 ? "," : "", curves->x.label, "x");
        write_name(stream, ",", curves->series[s].label, curves->y.label);
        rows = curves->series[s].count > rows ? curves->series[s].count : rows;
    }
    for (size_t i = 0; i < rows; i++)
        for (size_t s = 0; s < curves->count; s++) {
            const Series *series = &curves->series[s];
            fputc(s > 0 ? ',' : '\n', stream);
            if (i < series->count && point_drawable(curves, series, i))
                fprintf(stream, "%s,%s", number_text(series->x[i]).text,
                        number_text(series->y[i]).text);
            else
                fputs("nan,nan", stream);
        }
    fputc('\n', stream);
}

/* Labels stand above the frame, where no curve can cross them. */
static bool write_window(FILE *stream, const Drawing *drawing, Window window, bool shaded,
                         double row) {
    const Axis *axis = &drawing->curves.x;
    const double start = fmax(window.start, drawing->x.low),
                 end = fmin(window.end, drawing->x.high);
    if (!(window.start < window.end && start < end))
        return false;
    const double bar = 1.012 + 0.062 * row;
    if (shaded)
        fprintf(stream,
                "set object rectangle from first %s*1.0, graph 0 to first %s*1.0, graph 1 behind "
                "fillcolor '#EBEEF2' fillstyle solid noborder\n",
                number_text(start).text, number_text(end).text);
    else
        fprintf(
            stream,
            "set arrow from first %s*1.0, graph %s to first %s*1.0, graph %s nohead linewidth 4 "
            "linecolor '#777777'\n",
            number_text(start).text, number_rounded(bar, 4).text, number_text(end).text,
            number_rounded(bar, 4).text);
    const double middle =
        place_on(axis, drawing->x, start) / 2 + place_on(axis, drawing->x, end) / 2;
    gnuplot_text(stream, "set label", window.label);
    fprintf(stream, " at graph %s, graph %s center offset 0,0.5 textcolor '#555555'\n",
            number_rounded(fmin(fmax(middle, 0.05), 0.95), 4).text,
            number_rounded(shaded ? 1 : bar, 4).text);
    return true;
}

static void write_plot(FILE *stream, const Curves *curves) {
    fputs("plot NaN notitle", stream);
    for (size_t s = 0; s < curves->count; s++) {
        const Series *series = &curves->series[s];
        fprintf(stream, ", \\\n    table skip 1 using ($%zu):($%zu)", 2 * s + 1, 2 * s + 2);
        if (has_line(curves, series))
            fprintf(stream, "%s with lines linewidth 2.2 dashtype %s",
                    series->style == STYLE_SMOOTH && series->count > 2 ? " smooth mcsplines" : "",
                    CYCLE(DASHES, s));
        else
            fprintf(stream, " with %spoints pointtype %d pointsize 1",
                    curves->joined ? "lines" : "", CYCLE(MARKERS, s));
        fprintf(stream, " linecolor '%s'", CYCLE(COLOURS, s));
        gnuplot_text(stream, " title", series->label);
    }
    fputc('\n', stream);
}

static void write_script(FILE *stream, const void *data) {
    const Drawing *drawing = data;
    const Curves *curves = &drawing->curves;
    if (!drawing->terminal)
        script_write_opening(stream);
    gnuplot_begin(stream, drawing->terminal ? drawing->terminal : SVG_TERMINAL);
    if (!drawing->terminal)
        gnuplot_file(stream, "set output", drawing->name, "svg");
    gnuplot_file(stream, "table =", drawing->name, "csv");
    fputs("set datafile separator comma\nset samples 400\n", stream);
    const bool shaded = write_window(stream, drawing, curves->shaded, true, 0);
    const bool both = write_window(stream, drawing, curves->marked, false, shaded) && shaded;
    gnuplot_text(stream, "set title", curves->title);
    fprintf(stream,
            " offset 0,%s\nset tmargin %s\nset rmargin 4\n"
            "set grid back linetype 1 linecolor '#DDDDDD'\n"
            "set key below Left reverse samplen 3.5 width 1 height 1.4\n",
            both ? "1.5" : "0.5", both ? "4.5" : "3.5");
    if (drawing->is_empty)
        fprintf(stream, "set label 'no %svalues to draw' at graph 0.5,0.5 center front\n",
                curves->y.log ? "positive " : "");
    axis_write(stream, "x", &curves->x, drawing->x);
    axis_write(stream, "y", &curves->y, drawing->y);
    write_plot(stream, curves);
}

FigureResult figure_curves(const char *path, const Curves *curves) {
    SCRATCH_POOL(pool);
    const char *folder = path_join(&pool, path_folder(&pool, path), CURVES_FOLDER);
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    Drawing drawing = lay_out(&pool, curves);
    drawing.name = pool_print(&pool, "%.*s", (int)(strlen(file) - strlen(".png")), file);
    const char *stem = path_join(&pool, folder, drawing.name);
    if (folder_create(folder) != STATUS_OK ||
        file_write_with(pool_print(&pool, "%s.csv", stem), write_table, &drawing) != STATUS_OK ||
        script_write(pool_print(&pool, "%s.gnuplot", stem), write_script, &drawing) != STATUS_OK)
        return FIGURE_FAILED;
    drawing.terminal = PNG_TERMINAL;
    const FigureResult result = gnuplot_draw(path, folder, write_script, &drawing);
    drawing.terminal = SVG_TERMINAL;
    return result == FIGURE_DRAWN
               ? gnuplot_draw(pool_print(&pool, "%s.svg", stem), folder, write_script, &drawing)
               : result;
}
