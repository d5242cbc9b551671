#include "io/report/animation.h"

#include "core/support/numbers.h"
#include "io/system/files.h"
#include "io/table/table.h"

enum { MOST_FRAMES = 200, MOST_RUNS = 2 };

/* A table has a row for each point of each frame, with x varying fastest. */
typedef struct {
    const char *title;
    const double *time, *y, *u;
    PanelAxis x, z;
    size_t frames;
} Film;

static bool film_read(Pool *pool, const char *path, Film *film) {
    Table table;
    if (!path_exists(path) || table_read(pool, path, &table) != STATUS_OK)
        return false;
    const double *time = table_find(&table, "time"), *x = table_find(&table, "x"),
                 *y = table_find(&table, "y"), *z = table_find(&table, "z"),
                 *u = table_find(&table, "u");
    size_t nx = 1, area = 1;
    if (!time || !x || !y || !z || !u)
        return false;
    while (area < table.rows && time[area] == time[0])
        nx += z[area++] == z[0];
    double *across = POOL_NEW(pool, area / nx, double);
    for (size_t k = 0; k < area / nx && table.rows > 0; k++)
        across[k] = z[k * nx];
    *film = (Film){NULL,
                   time,
                   y,
                   u,
                   {"$x$", x, nx, .periodic = true},
                   {"$z$", across, area / nx, .periodic = true},
                   table.rows / area};
    return area % nx == 0 && film->frames > 1;
}

size_t animation_load(Pool *pool, const char *folder, const Maps **made) {
    static const char *const runs[][2] = {{"animation_uncontrolled.csv", "Without control"},
                                          {"animation.csv", "With control"},
                                          {"none/animation.csv", "Without control"},
                                          {"optimal/animation.csv", "With optimal control"}};
    Film films[MOST_RUNS];
    size_t count = 0, available = SIZE_MAX;
    for (size_t n = 0; n < sizeof runs / sizeof *runs && count < MOST_RUNS; n++)
        if (film_read(pool, path_join(pool, folder, runs[n][0]), &films[count])) {
            available = size_min(available, films[count].frames);
            films[count++].title = runs[n][1];
        }
    const size_t total = count > 0 ? size_min(available, MOST_FRAMES) : 0;
    Maps *frames = POOL_NEW(pool, total, Maps);
    for (size_t n = 0; n < total; n++) {
        Panel *panels = POOL_NEW(pool, count, Panel);
        for (size_t run = 0; run < count; run++) {
            const Film *film = &films[run];
            const size_t row = n * (available - 1) / (total - 1) * film->x.count * film->z.count;
            panels[run] = (Panel){pool_print(pool, "%s%s$t$ = %.4g", count > 1 ? film->title : "",
                                             count > 1 ? ", " : "", film->time[row]),
                                  film->x, film->z, film->u + row};
        }
        frames[n] = (Maps){pool_print(pool, "The disturbance in $u$, at $y$ = %.4g", films->y[0]),
                           panels, count, true};
    }
    *made = frames;
    return total;
}
