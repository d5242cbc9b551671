#include "io/field/stored.h"

#include "core/spectral/polynomial.h"
#include "io/field/netcdf.h"
#include "io/field/simson.h"

static double slack(const GridSettings *box) {
    return 1e-6 * box->height;
}

/* Points that avoid the walls may stop short of them by their own spacing. */
static Status check_heights(const StoredField *stored, const GridSettings *box) {
    const size_t last = stored->size.y - 1;
    const double *y = stored->y, top = box->bottom + box->height;
    if (y[0] < box->bottom - slack(box) || y[0] - box->bottom > y[1] - y[0] ||
        y[last] > top + slack(box) || top - y[last] > y[last] - y[last - 1])
        return FAIL(STATUS_BAD_INPUT,
                    "%s has %zu points from y = %.10g to %.10g, but the box spans %.10g to %.10g; "
                    "check flow.kind and grid.ly",
                    stored->path, last + 1, y[0], y[last], box->bottom, top);
    return STATUS_OK;
}

Status stored_open(Pool *pool, const char *path, const GridSettings *box, StoredField *stored) {
    *stored = (StoredField){.path = path, .stamp = {.steps = NAN}};
    TRY(simson_recognise(path) ? simson_open(pool, box, stored) : netcdf_open(pool, box, stored));
    if (stored->size.y < 3)
        return FAIL(STATUS_BAD_INPUT, "%s has %zu points in y; a field needs 3 or more", path,
                    stored->size.y);
    for (size_t j = 1; j < stored->size.y; j++)
        if (stored->y[j] <= stored->y[j - 1])
            return FAIL(STATUS_BAD_INPUT, "%s: y must rise or fall throughout", path);
    return box ? check_heights(stored, box) : STATUS_OK;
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
                plane[c * area + i] += stencil.weight[s] * reader->plane[i];
        }
}

FieldSource stored_source(Pool *pool, const StoredField *stored, const GridSettings *grid,
                          const Laminar *laminar, Status *status) {
    const MeshSize size = stored->size;
    Reader *reader = POOL_NEW(pool, 1, Reader);
    *reader = (Reader){stored, laminar, is_chebyshev(stored, grid),
                       POOL_NEW(pool, size.x * size.z, double), status};
    *status = STATUS_OK;
    return (FieldSource){
        {size.x, reader->chebyshev ? size.y : grid->ny, size.z}, give_plane, reader};
}
