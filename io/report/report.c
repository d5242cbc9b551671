#include "io/report/report.h"

#include <string.h>

#include "io/case/case.h"
#include "io/case/read.h"
#include "io/report/animation.h"
#include "io/report/campaign_chart.h"
#include "io/report/charts.h"
#include "io/report/headlines.h"
#include "io/report/maps.h"
#include "io/report/members.h"
#include "io/report/page.h"
#include "io/report/slices.h"
#include "io/system/files.h"
#include "io/system/folder.h"
#include "io/system/progress.h"

enum { MOST_FIGURES = 48 };

typedef struct {
    const char *folder;
    PageFigure figures[MOST_FIGURES];
    size_t count;
    bool no_gnuplot;
} Gallery;

static void collect(Gallery *gallery, FigureResult result, PageFigure figure) {
    gallery->no_gnuplot = result == FIGURE_NO_GNUPLOT;
    if (result == FIGURE_DRAWN && gallery->count < MOST_FIGURES)
        gallery->figures[gallery->count++] = figure;
    else if (result == FIGURE_FAILED)
        warning("%s was not drawn: %s", figure.image, error_message());
    else if (gallery->no_gnuplot)
        warning("no figures, as gnuplot was not found; install it (gnuplot-nox), then run: "
                "shearwater plot %s",
                gallery->folder);
}

typedef enum { MAP_FLOW, MAP_SENSITIVITY, MAP_CONTROL, MAP_KERNELS, MAP_FILTER } MapKind;

static Status load_map(Pool *pool, const char *folder, const char *path, MapKind kind, Maps *maps) {
    const char *settled = path_join(pool, folder, "settled.nc");
    if (kind == MAP_FLOW)
        return slices_of_field(pool, path, path_exists(settled) ? settled : NULL, "u", maps);
    if (kind == MAP_SENSITIVITY)
        return slices_of_field(pool, path, NULL, "v", maps);
    return kind == MAP_CONTROL
               ? map_control(pool, path, maps)
               : map_kernels(pool, path, kind == MAP_FILTER ? GAINS_FILTER : GAINS_CONTROLLER,
                             maps);
}

static void draw_map(Gallery *gallery, const char *file, MapKind kind, const char *image,
                     const char *caption) {
    SCRATCH_POOL(pool);
    const char *path = path_join(&pool, gallery->folder, file);
    Maps maps = {0};
    if (!gallery->no_gnuplot && path_exists(path)) {
        const Status status = load_map(&pool, gallery->folder, path, kind, &maps);
        maps.title = caption;
        if (status != STATUS_OK)
            collect(gallery, FIGURE_FAILED, (PageFigure){image, caption, false});
        else if (maps.count > 0)
            collect(gallery, figure_maps(path_join(&pool, gallery->folder, image), &maps),
                    (PageFigure){image, caption, false});
    }
}

static void draw_animation(Gallery *gallery) {
    SCRATCH_POOL(pool);
    const PageFigure figure = {"animation.gif", "The disturbance in u, in time", false};
    const Maps *frames = NULL;
    const size_t count = animation_load(&pool, gallery->folder, &frames);
    if (count > 0)
        collect(gallery,
                figure_animation(path_join(&pool, gallery->folder, figure.image), frames, count),
                figure);
}

/* A simulation is shown by its flow first, and a search by its curves. */
static void draw_all(Gallery *gallery, const Summary *summary, const Case *c, bool flow_first) {
    draw_animation(gallery);
    if (flow_first)
        draw_map(gallery, "field.nc", MAP_FLOW, "flow.png", "The last field");
    FigureResult sweep = FIGURE_FAILED;
    if (campaign_chart_draw(gallery->folder, "campaign.png", summary, &sweep))
        collect(gallery, sweep, (PageFigure){"campaign.png", "The members of the sweep", true});
    for (const Chart *chart = CHARTS; chart->image && !gallery->no_gnuplot; chart++) {
        FigureResult result = FIGURE_FAILED;
        if (chart_draw(chart, gallery->folder, summary, c, &result))
            collect(gallery, result, (PageFigure){chart->image, chart->caption, true});
    }
    if (!flow_first)
        draw_map(gallery, "field.nc", MAP_FLOW, "flow.png", "The last field");
    draw_map(gallery, "none/field.nc", MAP_FLOW, "flow_uncontrolled.png",
             "The last field without control");
    draw_map(gallery, "optimal/field.nc", MAP_FLOW, "flow.png",
             "The last field with optimal control");
    draw_map(gallery, "control.nc", MAP_CONTROL, "control.png", "The control");
    draw_map(gallery, "optimal/control.nc", MAP_CONTROL, "control.png", "The optimal control");
    draw_map(gallery, "gradient.nc", MAP_CONTROL, "gradient.png",
             "The derivative of J by the wall's velocity");
    draw_map(gallery, "sensitivity.nc", MAP_SENSITIVITY, "sensitivity.png",
             "The derivative of J by the starting field");
    draw_map(gallery, "gains.nc", MAP_KERNELS, "kernel.png",
             "Feedback kernels of the wall point at x = z = 0");
    draw_map(gallery, "gains.nc", MAP_FILTER, "filter_kernel.png",
             "The estimator's kernels for a sensor at x = z = 0");
}

Status report_write(const char *folder, bool figures) {
    SCRATCH_POOL(pool);
    const char *summary_path = path_join(&pool, folder, "summary.json");
    Summary *summary = summary_new(&pool);
    char *case_text = NULL;
    const char *case_path = folder_case_path(&pool, folder);
    if (file_read(&pool, case_path, CASE_FILE_LIMIT, &case_text, NULL) != STATUS_OK)
        return FAIL(STATUS_RESOURCE, "%s; name a folder of results", error_message());
    if (path_exists(summary_path))
        TRY(summary_read(&pool, summary_path, &summary));
    Gallery gallery = {.folder = folder};
    const char *command = summary_text(summary, "command");
    Case parsed;
    const Case *c =
        case_parse(&pool, case_path, pool_print(&pool, "%s", case_text), &parsed) == STATUS_OK
            ? &parsed
            : NULL;
    if (figures)
        draw_all(&gallery, summary, c, !command || strcmp(command, "run") == 0);
    const char *name = summary_text(summary, "case");
    const Page page = {
        pool_print(&pool, "%s: %s", name ? name : "Shearwater", command ? command : "(unfinished)"),
        summary,
        gallery.figures,
        gallery.count,
        case_text,
        headlines_choose(&pool, folder, summary),
        c ? describe_case(&pool, c, command) : NULL,
        describe_verdicts(&pool, summary, c),
        members_tabulate(&pool, folder, summary)};
    return page_write(path_join(&pool, folder, "index.html"), &page);
}
