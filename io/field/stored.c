#include "io/field/stored.h"

#include "core/spectral/fourier.h"
#include "core/spectral/polynomial.h"
#include "io/field/edge.h"
#include "io/field/netcdf.h"
#include "io/field/simson.h"
#include "io/system/progress.h"
#include "io/text.h"

/* The speeds of a wall that moves as a whole differ by less than this. */
static const double RIGID = 1e-6;

static double slack(const GridSettings *box) {
    return 1e-6 * box->height;
}

/* Points that avoid the walls may stop short of them by their own spacing. */
static bool spans(const StoredField *stored, const GridSettings *box, double bottom) {
    const size_t last = stored->size.y - 1;
    const double *y = stored->y, top = bottom + box->height;
    return y[0] >= bottom - slack(box) && y[0] - bottom <= y[1] - y[0] &&
           y[last] <= top + slack(box) && top - y[last] <= y[last] - y[last - 1];
}

/* The file's own bottom is the box's, or else 0, its first point, or as far below as its top is
 * above. */
static Status fit_heights(const StoredField *stored, const GridSettings *box) {
    const size_t last = stored->size.y - 1;
    double *y = stored->y;
    const double centred = (y[0] + y[last] - box->height) / 2;
    const double bottoms[] = {
        fabs(centred - y[0]) < slack(box) && fabs(centred - box->bottom) > slack(box) ? y[0]
                                                                                      : box->bottom,
        0, centred};
    for (size_t n = 0; n < sizeof bottoms / sizeof *bottoms; n++) {
        if (!spans(stored, box, bottoms[n]))
            continue;
        for (size_t j = 0; j <= last; j++)
            y[j] += box->bottom - bottoms[n];
        return STATUS_OK;
    }
    return FAIL(STATUS_BAD_INPUT,
                "%s has %zu points from y = %.10g to %.10g, but the box spans %.10g to %.10g; "
                "check flow.kind and grid.ly, and give a channel in units of its half-height",
                stored->path, last + 1, y[0], y[last], box->bottom, box->bottom + box->height);
}

static Status open_any(Pool *pool, const GridSettings *box, StoredField *stored) {
    const char *suffix = strrchr(stored->path, '.');
    const Status status = simson_recognise(stored->path) ? simson_open(pool, box, stored)
                                                         : netcdf_open(pool, box, stored);
    if (status == STATUS_OK || stored->read || !suffix || !path_exists(stored->path) ||
        !(text_same(suffix, ".ff") || text_same(suffix, ".h5")))
        return status;
    return FAIL(STATUS_BAD_INPUT,
                "%s seems to be one of Channelflow's %s files, which are not read; convert it to "
                "NetCDF with "
                "Channelflow's own tool: fieldconvert %s field.nc",
                stored->path, suffix, stored->path);
}

Status stored_open(Pool *pool, const char *path, const GridSettings *box, StoredField *stored) {
    *stored = (StoredField){.path = path, .stamp = {.steps = NAN}};
    TRY(open_any(pool, box, stored));
    if (stored->size.y < 3)
        return FAIL(STATUS_BAD_INPUT, "%s has %zu points in y; a field needs 3 or more", path,
                    stored->size.y);
    for (size_t j = 1; j < stored->size.y; j++)
        if (stored->y[j] <= stored->y[j - 1])
            return FAIL(STATUS_BAD_INPUT, "%s: y must rise or fall throughout", path);
    return box ? fit_heights(stored, box) : STATUS_OK;
}

/* In wall units the flow is the file's own if the viscosities agree, whatever its flow rate. */
double stored_speed(const StoredField *stored, const FlowSettings *flow) {
    if (stored->reynolds == 0 || !kind_is_channel(flow->kind) || flow->speed_apart)
        return 1;
    return fabs(2 * flow->viscosity * flow->speed - 1) < 1e-9 ? stored->reynolds * flow->viscosity
                                                              : flow->speed;
}

/* Walls that all move as a whole, and alike, show a moving frame. Outside SIMSON's files that might
 * rather be a plug flow, so there only Couette's u counts. */
static Status find_frame(const StoredField *stored, const FlowSettings *flow, Component component,
                         double *frame) {
    const bool couette = flow->kind == FLOW_COUETTE && component == COMPONENT_U;
    PlaneVelocity edge[WALL_COUNT];
    *frame = 0;
    if (component == COMPONENT_V || stored->format == STORED_CHANNELFLOW || flow->slip ||
        (stored->format != STORED_SIMSON && !couette))
        return STATUS_OK;
    for (Wall wall = WALL_LOWER; wall < flow_walls(flow); wall++) {
        TRY(stored_edge(stored, component, wall, &edge[wall]));
        edge[wall].mean += couette ? wall_inward(wall) : 0;
        if (edge[wall].spread > RIGID || fabs(edge[wall].mean - edge[WALL_LOWER].mean) > RIGID)
            return STATUS_OK;
    }
    if (fabs(edge[WALL_LOWER].mean) > RIGID) {
        *frame = edge[WALL_LOWER].mean;
        warning("%s is from a moving frame; %g is taken from its %s", stored->path, *frame,
                COMPONENT_NAMES[component]);
    }
    return STATUS_OK;
}

/* The inflow of a growing layer is at x = 0 if the box holds that, and else at its first point. */
static double first_x(const StoredField *stored, const GridSettings *grid,
                      const FlowSettings *flow) {
    if (!flow_is_spatial(flow) ||
        (stored->x0 < grid->lx / (double)stored->size.x && stored->x0 > -grid->lx))
        return stored->x0;
    warning("%s starts at x = %g, which is taken as the inflow", stored->path, stored->x0);
    return 0;
}

static bool is_chebyshev(const StoredField *stored, const GridSettings *grid) {
    for (size_t j = 0; j < stored->size.y; j++)
        if (fabs(stored->y[j] - grid_height(grid, stored->size.y, j)) > slack(grid))
            return false;
    return true;
}

typedef struct {
    const StoredField *stored;
    const Laminar *laminar;
    bool chebyshev;
    double *plane;
    double speed, first_x, first_z, frame[COMPONENT_COUNT];
    Status *status;
} Reader;

/* Chebyshev planes are taken as they are; others are interpolated to ours. */
static void give_plane(void *context, size_t j, double y, double *plane) {
    const Reader *reader = context;
    const StoredField *stored = reader->stored;
    const size_t area = stored->size.x * stored->size.z;
    const Stencil stencil = reader->chebyshev ? (Stencil){j, 1, {1}}
                                              : local_interpolation(stored->size.y, stored->y, y);
    const double laminar =
        stored->format == STORED_CHANNELFLOW ? laminar_at(reader->laminar, 0, y).u[0] : 0;
    for (size_t i = 0; i < area * COMPONENT_COUNT; i++)
        plane[i] = i < area ? laminar : 0;
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        for (size_t s = 0; s < stencil.count && *reader->status == STATUS_OK; s++) {
            *reader->status = stored->read(stored->context, c, stencil.first + s, reader->plane);
            for (size_t i = 0; i < area; i++)
                plane[c * area + i] +=
                    stencil.weight[s] * reader->speed * (reader->plane[i] - reader->frame[c]);
        }
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        fourier_shift(stored->size.x, stored->size.z, reader->first_x, reader->first_z,
                      plane + c * area);
}

FieldSource stored_source(Pool *pool, const StoredField *stored, const GridSettings *grid,
                          const Laminar *laminar, Status *status) {
    const MeshSize size = stored->size;
    Reader *reader = POOL_NEW(pool, 1, Reader);
    *reader = (Reader){.stored = stored,
                       .laminar = laminar,
                       .chebyshev = is_chebyshev(stored, grid),
                       .plane = POOL_NEW(pool, size.x * size.z, double),
                       .speed = stored_speed(stored, &laminar->flow),
                       .first_x = size.x > 1 ? first_x(stored, grid, &laminar->flow) / grid->lx : 0,
                       .first_z = size.z > 1 ? stored->z0 / grid->lz : 0,
                       .status = status};
    *status = STATUS_OK;
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT && *status == STATUS_OK; c++)
        *status = find_frame(stored, &laminar->flow, c, &reader->frame[c]);
    return (FieldSource){
        {size.x, reader->chebyshev ? size.y : grid->ny, size.z}, give_plane, reader};
}
