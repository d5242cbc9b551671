#include "simulation/results/separation.h"

#include "io/system/progress.h"
#include "io/table/table.h"
#include "simulation/results/streamwise.h"

/* The part of the box's height that the layer may displace, and a notable error of U_inf. */
static const double TOLERATED_BLOCKAGE = 0.5, TOLERATED_OFFSET = 0.01;
enum { OUTER_LINES = 14, INNER_LINES = 2, SEGMENT_ROWS = 3 };

void separation_judge(const Simulation *sim, LayerMean mean, Summary *summary) {
    SCRATCH_POOL(pool);
    const SolverSettings *settings = &sim->solver->settings;
    const size_t points = physical_points(sim);
    const double dx = settings->grid.lx / (double)settings->grid.nx;
    const LayerGrowth layer = layer_growth(&pool, sim->solver, mean);
    const Bubble bubble = layer_bubble(&settings->grid, points, mean.stress);
    if (isfinite(bubble.separation))
        summary_set_number(summary, "separation", bubble.separation);
    if (isfinite(bubble.reattachment))
        summary_set_number(summary, "reattachment", bubble.reattachment);
    if (isfinite(bubble.separation) &&
        (isnan(bubble.reattachment) ||
         (flow_has_lid(&settings->flow) && mean.stress[points - 1] < 0)))
        warning("the bubble reaches the fringe at x = %g, which forces it to close; lengthen "
                "grid.lx, or let the free stream speed up again earlier",
                setup_physical_length(sim->c));
    if (!flow_has_lid(&settings->flow) && isnan(bubble.separation))
        return;
    summary_set_number(summary, "reversed_length", bubble.reversed);
    for (size_t i = 0; i < points; i++)
        if (layer.edge[i] <= 0 || layer.thickness[i] > TOLERATED_BLOCKAGE * settings->grid.height) {
            warning("the %s reaches the lid: at x = %.4g %s; raise grid.ly, or weaken the free "
                    "stream's slowing",
                    isnan(bubble.separation) ? "layer" : "bubble", dx * (double)i,
                    layer.edge[i] <= 0 ? "the flow there reverses"
                                       : "it displaces over half of the box's height");
            break;
        }
    if (settings->flow.top == TOP_GIVEN_V && fabs(layer.edge[0] - 1) > TOLERATED_OFFSET)
        warning("the free stream enters with a speed of %.4g in place of 1, as the fringe does not "
                "restore it; raise fringe.length or fringe.strength",
                layer.edge[0]);
}

/* Without room for them, the rows are only counted. */
typedef struct {
    double *x, *y;
    size_t rows;
} Lines;

/* Joins the points at which psi has this level on the sides of each cell. */
static void add_contour(const Simulation *sim, const double *psi, double level, Lines *lines) {
    static const size_t corners[][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    const Mesh *mesh = &sim->solver->plain.mesh;
    const size_t nx = mesh->size.x, columns = physical_points(sim) - 1;
    const double dx = sim->solver->settings.grid.lx / (double)nx;
    for (size_t cell = columns; cell < (mesh->size.y - 1) * columns; cell++)
        for (size_t side = 0, i = cell % columns, j = cell / columns; side < 4; side++) {
            const size_t *from = corners[side], *to = corners[side + 1];
            const double a = psi[(j + from[1]) * nx + i + from[0]] - level,
                         b = psi[(j + to[1]) * nx + i + to[0]] - level;
            if ((a < 0) == (b < 0))
                continue;
            const double share = a / (a - b);
            if (lines->x) {
                lines->x[lines->rows] =
                    dx * ((double)i + (1 - share) * (double)from[0] + share * (double)to[0]);
                lines->y[lines->rows] =
                    (1 - share) * mesh->y[j + from[1]] + share * mesh->y[j + to[1]];
            }
            lines->rows += lines->rows % SEGMENT_ROWS == 0 ? 1 : 2;
        }
}

static double *gaps(Pool *pool, size_t rows) {
    double *values = POOL_NEW(pool, rows, double);
    for (size_t n = 0; n < rows; n++)
        values[n] = NAN;
    return values;
}

/* The outer lines crowd towards the wall. Those of a bubble are the one that leaves the wall where
 * it separates, and some within that. */
Status streamlines_write(const char *path, const Simulation *sim, LayerMean mean) {
    static const char *const names[] = {"x", "y", "y_bubble"};
    SCRATCH_POOL(pool);
    const GridSettings *grid = &sim->solver->settings.grid;
    const size_t points = physical_points(sim);
    const double *psi = layer_stream_function(&pool, sim->solver, mean);
    const double start = layer_bubble(grid, points, mean.stress).separation;
    const double dividing = isnan(start) ? NAN : psi[(size_t)(start / grid->lx * (double)grid->nx)];
    double least = dividing, *y[2] = {NULL, NULL};
    for (size_t n = 0; n < grid->ny * points; n++)
        least = fmin(least, psi[n / points * grid->nx + n % points]);
    Lines lines = {0};
    for (size_t pass = 0; pass < 2; pass++) {
        for (size_t k = 0; pass > 0 && k < 2; k++)
            y[k] = gaps(&pool, lines.rows);
        lines = (Lines){pass > 0 ? gaps(&pool, lines.rows) : NULL, y[0], 0};
        for (size_t n = 1; n <= OUTER_LINES; n++)
            add_contour(sim, psi,
                        psi[(grid->ny - 1) * grid->nx] * pow((double)n / (OUTER_LINES + 0.5), 2.5),
                        &lines);
        lines.y = y[1];
        for (size_t n = 0; n <= INNER_LINES && isfinite(start); n++)
            add_contour(sim, psi, dividing + (least - dividing) * (double)n / (INNER_LINES + 0.5),
                        &lines);
    }
    return table_write(path, names, (const double *[]){lines.x, y[0], y[1]},
                       isfinite(start) ? 3 : 2, lines.rows);
}
