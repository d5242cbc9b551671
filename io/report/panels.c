/* Coloured panels. An image needs equal pixels, so each is interpolated to its size in the figure,
 * which also bounds gnuplot's work. Data follow their command in binary, as gnuplot reads text from
 * its input a byte at a time. */
#include "core/support/numbers.h"
#include "core/support/pool.h"
#include "io/number.h"
#include "io/report/axes.h"
#include "io/report/gnuplot.h"

/* Lengths on the page are in the pixels of a figure 900 wide. A PNG has SHARPNESS times as many. */
enum { WIDTH = 900, SHARPNESS = 2, HEADING = 34, ABOVE = 36, BELOW = 62 };
enum { WIDEST = 680, TALLEST = 320, TALLEST_FRAME = 340, NARROWEST = 100, STRETCHED = 250 };
enum { LEFT = 90, BAR_GAP = 16, BAR_WIDTH = 16, FRAME_LEFT = 64, FRAME_RIGHT = 100 };
/* gnuplot's time goes with the pixels, and an animation has many. */
enum { FRAME_CENTISECONDS = 12, FRAME_GRAIN = 2 };

/* Polynomials through so many points: a wave of four points in its period is right within 2%. */
enum { PERIODIC_STENCIL = 8, OPEN_STENCIL = 4 };

typedef struct {
    size_t count, index[PERIODIC_STENCIL];
    double weight[PERIODIC_STENCIL];
} Sample;

static bool wraps(const PanelAxis *axis) {
    return axis->periodic && axis->count > 1;
}

/* A periodic axis goes on beyond its points. */
static double coordinate(const PanelAxis *axis, long n) {
    return wraps(axis) ? axis->at[0] + (double)n * (axis->at[1] - axis->at[0]) : axis->at[n];
}

static Extent extent_of(const PanelAxis *axis) {
    Extent extent = NO_EXTENT;
    for (long n = 0; n < (long)axis->count + wraps(axis); n++)
        if (is_drawable(coordinate(axis, n), false))
            extent = extent_including(extent, coordinate(axis, n));
    return extent_opened(extent, false);
}

static Sample sample_at(const PanelAxis *axis, double at) {
    const long points = (long)axis->count;
    const long wanted = wraps(axis) ? PERIODIC_STENCIL : (axis->is_time ? 2 : OPEN_STENCIL);
    const long count = wraps(axis) || wanted < points ? wanted : points;
    long after = 1;
    while (after < points - !wraps(axis) &&
           (at - coordinate(axis, after - 1)) * (at - coordinate(axis, after)) > 0)
        after++;
    long first = after - count / 2;
    if (!wraps(axis))
        first = first < 0 ? 0 : (first + count > points ? points - count : first);
    Sample sample = {.count = (size_t)count};
    for (long n = 0; n < count; n++) {
        sample.index[n] = (size_t)((first + n + PERIODIC_STENCIL * points) % points);
        sample.weight[n] = 1;
        for (long m = first; m < first + count; m++)
            if (m != first + n)
                sample.weight[n] *= (at - coordinate(axis, m)) /
                                    (coordinate(axis, first + n) - coordinate(axis, m));
    }
    return sample;
}

static double pixel_middle(Extent extent, size_t pixel, size_t pixels) {
    return extent.low + (extent.high - extent.low) * ((double)pixel + 0.5) / (double)pixels;
}

void panel_resample(const Panel *panel, size_t columns, size_t rows, double *pixels) {
    SCRATCH_POOL(pool);
    const Extent x = extent_of(&panel->x), y = extent_of(&panel->y);
    Sample *across = POOL_NEW(&pool, columns, Sample);
    double *line = POOL_NEW(&pool, panel->x.count, double);
    for (size_t i = 0; i < columns; i++)
        across[i] = sample_at(&panel->x, pixel_middle(x, i, columns));
    for (size_t j = 0; j < rows; j++) {
        const Sample up = sample_at(&panel->y, pixel_middle(y, j, rows));
        for (size_t i = 0; i < panel->x.count; i++) {
            line[i] = 0;
            for (size_t n = 0; n < up.count; n++)
                line[i] += up.weight[n] * panel->values[up.index[n] * panel->x.count + i];
        }
        for (size_t i = 0; i < columns; i++) {
            double value = 0;
            for (size_t n = 0; n < across[i].count; n++)
                value += across[i].weight[n] * line[across[i].index[n]];
            pixels[j * columns + i] = is_drawable(value, false) ? value : NAN;
        }
    }
}

/* Lengths keep their ratio, unless that would leave a mere strip. */
PanelSize panel_size(const Panel *panel, double widest, double tallest) {
    const Extent x = extent_of(&panel->x), y = extent_of(&panel->y);
    const double aspect = (y.high - y.low) / (x.high - x.low);
    if (panel->x.is_time || panel->y.is_time)
        return (PanelSize){widest, fmin(tallest, STRETCHED), 1};
    const double width = fmin(widest, tallest / aspect), height = aspect * width;
    if (height < NARROWEST) {
        const double stretch = round_below(STRETCHED / height);
        return (PanelSize){width, stretch * height, stretch};
    }
    const double stretch = width < NARROWEST ? round_below(STRETCHED / width) : 1;
    return (PanelSize){stretch * width, height, 1 / stretch};
}

static double largest_size(const Panel *panels, size_t count) {
    double size = 0;
    for (const Panel *panel = panels; panel < panels + count; panel++)
        for (size_t i = 0; i < panel->x.count * panel->y.count; i++)
            if (is_drawable(panel->values[i], false))
                size = fmax(size, fabs(panel->values[i]));
    return size;
}

typedef struct {
    double left, bottom; /* of the panel on a page of this height */
    double page;
    PanelSize size;
    bool with_colours; /* their bar */
    double grain;      /* the width of a pixel of its image */
} Place;

static void write_place(FILE *stream, Place place) {
    const double right = place.left + place.size.width;
    const double parts[] = {place.left / WIDTH,
                            right / WIDTH,
                            place.bottom / place.page,
                            (place.bottom + place.size.height) / place.page,
                            (right + BAR_GAP) / WIDTH,
                            (double)BAR_WIDTH / WIDTH,
                            place.size.height / place.page};
    for (size_t side = 0; side < 4; side++)
        fprintf(stream, "set %cmargin at screen %s\n", "lrbt"[side], number_text(parts[side]).text);
    fprintf(stream, "set colorbox user origin %s,%s size %s,%s\n", number_text(parts[4]).text,
            number_text(parts[2]).text, number_text(parts[5]).text, number_text(parts[6]).text);
    if (!place.with_colours)
        fputs("unset colorbox\n", stream);
}

static void write_axis(FILE *stream, const char *name, const char *label, Extent extent,
                       double tics) {
    axis_write(stream, name, &(Axis){.label = label}, extent);
    fprintf(stream, "set %stics %s\n", name,
            number_text(round_below((extent.high - extent.low) / fmax(tics, 1.5))).text);
}

static void write_panel(FILE *stream, const Panel *panel, Place place, double scale) {
    SCRATCH_POOL(pool);
    const Extent x = extent_of(&panel->x), y = extent_of(&panel->y);
    const PanelSize size = place.size;
    const size_t columns = (size_t)(size.width / place.grain),
                 rows = (size_t)(size.height / place.grain);
    const char *title = panel->title ? panel->title : "";
    if (size.stretch != 1)
        title = pool_print(&pool, "%s (%s stretched %g times)", title,
                           size.stretch > 1 ? panel->y.label : panel->x.label,
                           fmax(size.stretch, 1 / size.stretch));
    scale = scale > 1 / LARGEST_DRAWN ? scale : 1;
    write_place(stream, place);
    write_axis(stream, "x", panel->x.label, x, size.width / 130);
    write_axis(stream, "y", panel->y.label, y, size.height / 70);
    write_axis(stream, "cb", NULL, (Extent){-scale, scale}, 2.2);
    gnuplot_text(stream, "set title", title);
    const double dx = (x.high - x.low) / (double)columns, dy = (y.high - y.low) / (double)rows;
    fprintf(stream,
            " offset 0,-0.6\nplot '-' binary array=(%zu,%zu) format='%%double' dx=%s dy=%s "
            "origin=(%s,%s) with image notitle\n",
            columns, rows, number_text(dx).text, number_text(dy).text,
            number_text(x.low + dx / 2).text, number_text(y.low + dy / 2).text);
    double *pixels = POOL_NEW(&pool, rows * columns, double);
    panel_resample(panel, columns, rows, pixels);
    fwrite(pixels, sizeof *pixels, rows * columns, stream);
}

/* ColorBrewer's RdBu, by Cynthia Brewer. */
static void begin_page(FILE *stream, const char *title) {
    fputs("set palette defined (0 '#2166AC', 1 '#67A9CF', 2 '#D1E5F0', 3 '#F7F7F7', 4 '#FDDBC7', "
          "5 '#EF8A62', 6 '#B2182B')\n",
          stream);
    gnuplot_text(stream, "set multiplot title", title);
    fputc('\n', stream);
}

static void write_maps(FILE *stream, const void *data) {
    SCRATCH_POOL(pool);
    const Maps *maps = data;
    double page = HEADING;
    for (size_t n = 0; n < maps->count; n++)
        page += ABOVE + panel_size(&maps->panels[n], WIDEST, TALLEST).height + BELOW;
    page = ceil(page);
    gnuplot_begin(stream,
                  pool_print(&pool,
                             "pngcairo size %d,%zu font 'sans,12' fontscale %d linewidth %d "
                             "background 'white'",
                             SHARPNESS * WIDTH, SHARPNESS * (size_t)page, SHARPNESS, SHARPNESS));
    begin_page(stream, maps->title);
    const double shared = largest_size(maps->panels, maps->count);
    double top = page - HEADING;
    for (const Panel *panel = maps->panels; panel < maps->panels + maps->count; panel++) {
        const PanelSize size = panel_size(panel, WIDEST, TALLEST);
        top -= ABOVE + size.height + BELOW;
        write_panel(stream, panel,
                    (Place){LEFT + (WIDEST - size.width) / 2, top + BELOW, page, size, true, 1},
                    maps->shared_scale ? shared : largest_size(panel, 1));
    }
    fputs("unset multiplot\n", stream);
}

FigureResult figure_maps(const char *path, const Maps *maps) {
    return gnuplot_draw(path, NULL, write_maps, maps);
}

typedef struct {
    const Maps *frames;
    size_t count;
} Animation;

/* The strongest frames saturate, so that the others show. */
static const double SATURATION = 0.7;

static void write_animation(FILE *stream, const void *data) {
    SCRATCH_POOL(pool);
    const Animation *animation = data;
    const Maps *frames = animation->frames;
    const double column = (WIDTH - FRAME_RIGHT) / (double)frames->count;
    const PanelSize size = panel_size(frames->panels, column - FRAME_LEFT, TALLEST_FRAME);
    const double page = ceil(HEADING + ABOVE + size.height + BELOW);
    double scale = 0;
    for (size_t n = 0; n < animation->count; n++)
        scale = fmax(scale, SATURATION * largest_size(frames[n].panels, frames[n].count));
    gnuplot_begin(stream,
                  pool_print(&pool,
                             "gif animate delay %d size %d,%zu font 'sans,12' background 'white'",
                             FRAME_CENTISECONDS, WIDTH, (size_t)page));
    for (const Maps *frame = frames; frame < frames + animation->count; frame++) {
        begin_page(stream, frame->title);
        for (size_t n = 0; n < frame->count; n++) {
            const double left = (double)n * column + (column + FRAME_LEFT - size.width) / 2;
            write_panel(stream, &frame->panels[n],
                        (Place){left, BELOW, page, size, n + 1 == frame->count, FRAME_GRAIN},
                        scale);
        }
        fputs("unset multiplot\n", stream);
    }
}

FigureResult figure_animation(const char *path, const Maps *frames, size_t count) {
    return gnuplot_draw(path, NULL, write_animation, &(Animation){frames, count});
}
