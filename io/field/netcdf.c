#include "io/field/netcdf.h"

#include "io/field/channelflow.h"
#include "io/text.h"

typedef struct {
    Dataset *dataset;
    const char *const *names; /* of the components */
    Coordinate x, y, z;
    bool descending;
} Reader;

static Status read_plane(void *context, Component component, size_t j, double *plane) {
    Reader *reader = context;
    return dataset_plane(reader->dataset, reader->names[component], &reader->y,
                         reader->descending ? reader->y.count - 1 - j : j, &reader->z, &reader->x,
                         plane);
}

static double period(const Coordinate *axis) {
    const double count = (double)axis->count;
    return count > 1 ? axis->values[axis->count - 1] / (count - 1) * count : 0;
}

/* With no box to go by, a last point at the box's end shows in the values: they vary along the
 * axis, and end as they begin. */
static Status drop_repeated_end(Pool *pool, Reader *reader, Coordinate *axis) {
    const size_t area = reader->x.count * reader->z.count;
    const size_t stride = axis == &reader->x ? 1 : reader->x.count;
    double *plane = POOL_NEW(pool, area, double), gap = 0, variation = 0;
    for (size_t sample = 0; sample < 3 * (size_t)COMPONENT_COUNT; sample++) {
        const size_t j = reader->y.count * (1 + sample / COMPONENT_COUNT) / 5;
        TRY(read_plane(reader, (Component)(sample % COMPONENT_COUNT), j, plane));
        for (size_t i = 0; i < area; i++) {
            const size_t along = i / stride % axis->count;
            const double difference = fabs(plane[i] - plane[i - along * stride]);
            variation = fmax(variation, difference);
            gap = along + 1 == axis->count ? fmax(gap, difference) : gap;
        }
    }
    if (gap < 1e-5 * variation)
        axis->count--;
    return STATUS_OK;
}

static Status read_axes(Pool *pool, const char *const names[3], const GridSettings *box,
                        Reader *reader) {
    Dataset *dataset = reader->dataset;
    TRY(dataset_periodic(pool, dataset, names[0], box ? box->lx : 0, "grid.lx", &reader->x));
    TRY(dataset_periodic(pool, dataset, names[2], box ? box->lz : 0, "grid.lz", &reader->z));
    TRY(dataset_coordinate(pool, dataset, names[1], &reader->y));
    const size_t count = reader->y.count;
    double *y = reader->y.values;
    reader->descending = y[0] > y[count - 1];
    for (size_t j = 0; reader->descending && j < count / 2; j++) {
        const double swapped = y[j];
        y[j] = y[count - 1 - j];
        y[count - 1 - j] = swapped;
    }
    return STATUS_OK;
}

Status netcdf_open(Pool *pool, const GridSettings *box, StoredField *stored) {
    Reader *reader = POOL_NEW(pool, 1, Reader);
    TRY(dataset_open(pool, stored->path, FIELD_FORMAT, &reader->dataset));
    Dataset *dataset = reader->dataset;
    int variable = -1;
    const bool channelflow =
        nc_inq_varid(dataset->id, "u", &variable) != NC_NOERR &&
        nc_inq_varid(dataset->id, CHANNELFLOW_COMPONENTS[0], &variable) == NC_NOERR;
    stored->format = channelflow ? STORED_CHANNELFLOW : STORED_NETCDF;
    const char *source = dataset_text(pool, dataset, "source");
    if (source && text_take(&source, "Shearwater "))
        stored->case_text = dataset_text(pool, dataset, "case");
    reader->names = channelflow ? CHANNELFLOW_COMPONENTS : COMPONENT_NAMES;
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        TRY(dataset_find(dataset, reader->names[c], &variable));
    TRY(read_axes(pool, channelflow ? CHANNELFLOW_AXES : (const char *const[]){"x", "y", "z"}, box,
                  reader));
    if (!box && !channelflow && !stored->case_text) {
        TRY(drop_repeated_end(pool, reader, &reader->x));
        TRY(drop_repeated_end(pool, reader, &reader->z));
    }
    stored->size = (MeshSize){reader->x.count, reader->y.count, reader->z.count};
    stored->lx = period(&reader->x);
    stored->lz = period(&reader->z);
    stored->y = reader->y.values;
    stored->read = read_plane;
    stored->context = reader;
    if (!channelflow)
        return field_stamp_read(pool, dataset, &stored->stamp);
    const double time = dataset_number(dataset, CHANNELFLOW_TIME);
    stored->stamp.time = isfinite(time) ? time : 0;
    return STATUS_OK;
}
