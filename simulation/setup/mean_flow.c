#include "simulation/setup/mean_flow.h"

#include <string.h>

#include "core/support/numbers.h"
#include "io/case/idle.h"
#include "io/system/progress.h"
#include "io/table/profile.h"
#include "io/text.h"

static const double USUAL_HEIGHT = 0.1; /* of the thickness */
static const double SUBLAYER = 3;       /* in viscous lengths */

bool known_profile_is_given(const Case *c) {
    return case_has(c, &c->wallmodel.file);
}

static void allocate(Pool *pool, size_t rows, KnownProfile *flow) {
    flow->y = POOL_NEW(pool, rows, double);
    flow->u = POOL_NEW(pool, rows, double);
}

static void add_row(KnownProfile *flow, double y, double u) {
    flow->y[flow->rows] = y;
    flow->u[flow->rows] = u;
    flow->rows += y > 0;
}

/* The units are u_tau, and that of y if the file has it, else the viscous length. */
static Status take_wall_units(Pool *pool, Case *c, const Profile *profile, KnownProfile *flow) {
    const double *const geometry[] = {&c->wallmodel.wall_y, &c->wallmodel.wall_slope};
    for (size_t i = 0; i < 2; i++)
        if (case_given(c, geometry[i]))
            return case_fail(c, geometry[i], "the profile is in wall units; remove this key");
    if (profile->y_plus) {
        const double viscosity =
            profile->y ? profile->y[profile->rows - 1] / profile->y_plus[profile->rows - 1] : 1;
        case_fill(c, &c->wallmodel.viscosity, viscosity);
        if (fabs(c->wallmodel.viscosity / viscosity - 1) > 0.02)
            return case_fail(c, &c->wallmodel.viscosity,
                             "the profile is in wall units, where this is %.6g; remove the key",
                             viscosity);
    }
    if (!case_has(c, &c->wallmodel.viscosity))
        return case_fail(c, &c->wallmodel.viscosity,
                         "the profile has no y_plus; set this to 1/Re_tau");
    case_fill(c, &c->wallmodel.wall_stress, 1);
    allocate(pool, profile->rows, flow);
    const double *y = profile_distance(profile);
    for (size_t j = 0; j < profile->rows; j++)
        add_row(flow, y[j], profile->u_plus[j]);
    flow->thickness = profile->thickness;
    return STATUS_OK;
}

/* The column that is named so, or so before "_mean", a scale or a unit: U, u_mean, U/Uinf, U [m/s].
 * Its values are NULL if there is none. */
static Status find_column(Pool *pool, const Table *table, const char *letter,
                          const double **values) {
    const char *found = NULL;
    for (size_t i = 0; i < table->columns; i++) {
        const char *name = text_lower(pool_print(pool, "%s", table->names[i]));
        if (!text_take(&name, letter))
            continue;
        name += text_take(&name, "_mean") || text_take(&name, "mean") ? 0 : text_blanks(name);
        if (!strchr("/[( ", *name))
            continue;
        if (found)
            return FAIL(STATUS_BAD_INPUT, "%s: both %.60s and %.60s may be %s; rename one",
                        table->path, found, table->names[i], letter);
        found = table->names[i];
    }
    *values = NULL;
    return found ? table_column(table, found, values) : STATUS_OK;
}

typedef struct {
    const double *y, *u, *v; /* v may be NULL */
} Columns;

static Status find_columns(Pool *pool, const Table *table, Columns *columns) {
    TRY(find_column(pool, table, "y", &columns->y));
    TRY(find_column(pool, table, "u", &columns->u));
    TRY(find_column(pool, table, "v", &columns->v));
    const bool bare = table->header == TABLE_HEADER_NONE && table->columns == 2;
    if (!columns->y)
        TRY(table_column(table, bare ? "1" : "y", &columns->y));
    if (!columns->u)
        TRY(table_column(table, bare ? "2" : "U", &columns->u));
    if (table->rows < 3)
        return FAIL(STATUS_BAD_INPUT, "%s has %zu rows of numbers; a profile needs three or more",
                    table->path, table->rows);
    const double *y = columns->y;
    for (size_t j = 1; j < table->rows; j++)
        if (!(y[1] > y[0] ? y[j] > y[j - 1] : y[j] < y[j - 1]))
            return FAIL(STATUS_BAD_INPUT,
                        "%s:%zu: y repeats or turns back; give one profile, in order", table->path,
                        table->lines[j]);
    return STATUS_OK;
}

/* A vertical cut over a wall of slope s has the distance |y - wall_y| cos and the velocity
 * (U + s V) cos along the wall, with cos = 1/sqrt(1 + s^2). Without V the flow follows the wall. */
static Status take_own_units(Pool *pool, Case *c, const Table *table, KnownProfile *flow) {
    Columns columns;
    if (find_columns(pool, table, &columns) != STATUS_OK)
        return case_fail(c, &c->wallmodel.file, "%s", error_message());
    const size_t last = table->rows - 1;
    const double *y = columns.y, low = fmin(y[0], y[last]), high = fmax(y[0], y[last]);
    case_fill(c, &c->wallmodel.wall_y, fmin(low, 0));
    const double wall = c->wallmodel.wall_y, slope = c->wallmodel.wall_slope;
    if (wall > low && wall < high)
        return case_fail(c, &c->wallmodel.wall_y,
                         "the rows run from y = %.10g to %.10g; put the wall at or beyond one end",
                         low, high);
    const bool reversed = fabs(y[0] - wall) > fabs(y[last] - wall);
    const double cosine = 1 / hypot(1, slope);
    double wall_speed = 0;
    allocate(pool, table->rows, flow);
    for (size_t k = 0; k <= last; k++) {
        const size_t j = reversed ? last - k : k;
        const double v = columns.v ? columns.v[j] : slope * columns.u[j];
        const double along = (columns.u[j] + slope * v) * cosine;
        wall_speed = y[j] == wall ? along : wall_speed;
        add_row(flow, fabs(y[j] - wall) * cosine, along - wall_speed);
    }
    return STATUS_OK;
}

static Status read_rows(Pool *pool, Case *c, KnownProfile *flow) {
    Table table;
    TRY(case_blame(c, &c->wallmodel.file,
                   table_read_zone(pool, c->wallmodel.file, c->wallmodel.zone, &table)));
    flow->zone = table.zone;
    Profile profile;
    const Status status = profile_from_table(pool, &table, &profile);
    const bool wall_units = status == STATUS_OK && profile.u_plus;
    if (wall_units || case_has(c, &c->wallmodel.viscosity)) {
        TRY(wall_units ? take_wall_units(pool, c, &profile, flow)
                       : take_own_units(pool, c, &table, flow));
        table_warn_of_unread(&table);
        return STATUS_OK;
    }
    return case_fail(c, &c->wallmodel.file,
                     "%s. For columns y and U in other than wall units, set wallmodel.viscosity",
                     status == STATUS_OK ? "there is no mean velocity u_plus" : error_message());
}

/* In the sublayer, nu U = stress y + (dp/dx) y^2/2. */
static Status fill_stress(Case *c, const KnownProfile *flow) {
    const double nu = flow->viscosity, y = flow->y[0];
    const double stress = nu * flow->u[0] / y - flow->pressure_gradient * y / 2;
    const double speed = sqrt(fabs(stress) + square(cbrt(nu * flow->pressure_gradient)));
    if (!case_has(c, &c->wallmodel.wall_stress) && !(y * speed / nu <= SUBLAYER))
        return case_fail(c, &c->wallmodel.wall_stress,
                         "the first row, %.4g from the wall, is above the viscous sublayer, so it "
                         "does not give the true stress; set that, or check viscosity and wall_y",
                         y);
    if (!case_has(c, &c->wallmodel.wall_stress))
        case_fill(c, &c->wallmodel.wall_stress, stress);
    return STATUS_OK;
}

static double thickness_of(const KnownProfile *flow) {
    double largest = 0;
    for (size_t j = 0; j < flow->rows; j++)
        largest = fmax(largest, fabs(flow->u[j]));
    size_t j = 0;
    while (j + 1 < flow->rows && fabs(flow->u[j]) < 0.99 * largest)
        j++;
    return flow->y[j];
}

static Status fill_height(Case *c, const KnownProfile *flow) {
    case_fill(c, &c->wallmodel.height, USUAL_HEIGHT * flow->thickness);
    const double height = c->wallmodel.height;
    const double top = fmin(flow->thickness, flow->y[flow->rows - 1]);
    if (height < flow->y[0])
        return case_fail(c, &c->wallmodel.height,
                         "this is below the profile's first row, %.6g from the wall; raise it, or "
                         "check wall_y",
                         flow->y[0]);
    if (height > top)
        return case_fail(c, &c->wallmodel.height,
                         "this is outside the layer, whose rows end %.6g from the wall; choose "
                         "about %.3g",
                         top, fmin(USUAL_HEIGHT * flow->thickness, top));
    if (height > WALL_LAYER_PART * flow->thickness)
        warning("wallmodel.height is %.2g of the layer's thickness; wall laws hold up to about %g",
                height / flow->thickness, WALL_LAYER_PART);
    return STATUS_OK;
}

Status setup_known_profile(Pool *pool, Case *c, KnownProfile *flow) {
    *flow = (KnownProfile){0};
    TRY(case_require(c, &c->wallmodel.file));
    CASE_USE(c, &c->wallmodel.file, &c->wallmodel.zone, &c->wallmodel.viscosity,
             &c->wallmodel.pressure_gradient, &c->wallmodel.convection, &c->wallmodel.wall_stress,
             &c->wallmodel.wall_y, &c->wallmodel.wall_slope, &c->wallmodel.height,
             &c->wallmodel.hickel_height);
    TRY(read_rows(pool, c, flow));
    flow->hickel_height = c->wallmodel.hickel_height;
    case_fill(c, &c->wallmodel.pressure_gradient, 0);
    case_fill(c, &c->wallmodel.convection, 0 - c->wallmodel.pressure_gradient);
    flow->viscosity = c->wallmodel.viscosity;
    flow->pressure_gradient = c->wallmodel.pressure_gradient;
    flow->convection = c->wallmodel.convection;
    if (flow->thickness == 0)
        flow->thickness = thickness_of(flow);
    TRY(fill_stress(c, flow));
    TRY(fill_height(c, flow));
    flow->stress = c->wallmodel.wall_stress;
    flow->height = c->wallmodel.height;
    return STATUS_OK;
}
