#include "io/report/slices.h"

#include "core/support/numbers.h"
#include "io/netcdf/dataset.h"
#include "io/netcdf/field_file.h"

static const double ROUND_OFF = 1e-14;

typedef struct {
    Dataset *dataset;
    Coordinate x, y, z;
    double *plane; /* [z][x] */
} OpenField;

typedef struct {
    OpenField field, base; /* base.dataset may be NULL */
    const char *component;
} Slicer;

static Status field_open(Pool *pool, const char *path, OpenField *source) {
    TRY(dataset_open(pool, path, FIELD_FORMAT, &source->dataset));
    TRY(dataset_coordinate(pool, source->dataset, "x", &source->x));
    TRY(dataset_coordinate(pool, source->dataset, "y", &source->y));
    TRY(dataset_coordinate(pool, source->dataset, "z", &source->z));
    source->plane = POOL_NEW(pool, source->z.count * source->x.count, double);
    return STATUS_OK;
}

static Status field_load(const OpenField *source, const char *component, size_t j) {
    return dataset_plane(source->dataset, component, &source->y, j, &source->z, &source->x,
                         source->plane);
}

/* Leaves the disturbance in the field's plane. A base flow does not vary in z. */
static Status load_disturbance(const Slicer *slicer, size_t j) {
    const OpenField *field = &slicer->field;
    const size_t nx = field->x.count, area = field->z.count * nx;
    double mean = 0;
    TRY(field_load(field, slicer->component, j));
    if (slicer->base.dataset)
        TRY(field_load(&slicer->base, slicer->component, j));
    for (size_t n = 0; n < area; n++)
        mean += field->plane[n] / (double)area;
    for (size_t n = 0; n < area; n++) {
        const double value =
            field->plane[n] - (slicer->base.dataset ? slicer->base.plane[n % nx] : mean);
        field->plane[n] = fabs(value) > ROUND_OFF * sqrt((double)area) * fabs(mean) ? value : 0;
    }
    return STATUS_OK;
}

typedef struct {
    size_t i, j, k;
    bool disturbed;
    double *plane; /* at j */
} Focus;

/* The peak of the plane with the largest rms. */
static Status find_focus(Pool *pool, const Slicer *slicer, Focus *focus) {
    const OpenField *field = &slicer->field;
    const size_t ny = field->y.count, area = field->z.count * field->x.count;
    double *rms = POOL_NEW(pool, ny, double);
    *focus = (Focus){.plane = POOL_NEW(pool, area, double)};
    for (size_t j = 0; j < ny; j++) {
        TRY(load_disturbance(slicer, j));
        rms[j] = sqrt(dot(area, field->plane, field->plane));
        if (rms[j] > rms[focus->j])
            focus->j = j;
        if (focus->j == j)
            memcpy(focus->plane, field->plane, area * sizeof(double));
    }
    focus->disturbed = rms[focus->j] > 0;
    size_t peak = 0;
    for (size_t n = 0; n < area; n++)
        peak = fabs(focus->plane[n]) > fabs(focus->plane[peak]) ? n : peak;
    focus->k = peak / field->x.count;
    focus->i = peak % field->x.count;
    return STATUS_OK;
}

static Status cut(Pool *pool, const Slicer *slicer, const Focus *focus, Maps *maps) {
    const OpenField *field = &slicer->field;
    const size_t nx = field->x.count, nz = field->z.count, ny = field->y.count;
    const double *x = field->x.values, *y = field->y.values, *z = field->z.values;
    double *side = POOL_NEW(pool, ny * nx, double), *front = POOL_NEW(pool, ny * nz, double);
    for (size_t j = 0; j < ny; j++) {
        TRY(load_disturbance(slicer, j));
        memcpy(side + j * nx, field->plane + focus->k * nx, nx * sizeof *side);
        for (size_t k = 0; k < nz; k++)
            front[j * nz + k] = field->plane[k * nx + focus->i];
    }
    const char *name = pool_print(pool, "$%s$ less %s", slicer->component,
                                  slicer->base.dataset ? "the undisturbed flow" : "its mean");
    const PanelAxis along = {"$x$", x, nx, .periodic = true}, up = {.label = "$y$", y, ny},
                    across = {"$z$", z, nz, .periodic = true};
    const Panel all[] = {
        {pool_print(pool, "%s, at $y$ = %.4g", name, y[focus->j]), along, across, focus->plane},
        {pool_print(pool, "%s, at $z$ = %.4g", name, z[focus->k]), along, up, side},
        {pool_print(pool, "%s, at $x$ = %.4g", name, x[focus->i]), across, up, front}};
    enum { COUNT = sizeof all / sizeof *all };
    Panel *panels = POOL_NEW(pool, COUNT, Panel);
    *maps = (Maps){.panels = panels, .shared_scale = true};
    for (size_t n = 0; n < COUNT; n++)
        if (all[n].x.count > 1 && all[n].y.count > 1)
            panels[maps->count++] = all[n];
    return STATUS_OK;
}

Status slices_of_field(Pool *pool, const char *path, const char *base, const char *component,
                       Maps *maps) {
    Slicer slicer = {.component = component};
    Focus focus;
    *maps = (Maps){0};
    TRY(field_open(pool, path, &slicer.field));
    if (base)
        TRY(field_open(pool, base, &slicer.base));
    if (slicer.base.x.count != slicer.field.x.count || slicer.base.y.count != slicer.field.y.count)
        slicer.base.dataset = NULL;
    TRY(find_focus(pool, &slicer, &focus));
    return focus.disturbed ? cut(pool, &slicer, &focus, maps) : STATUS_OK;
}
