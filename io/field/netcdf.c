#include "io/field/netcdf.h"

#include "io/field/channelflow.h"
#include "io/system/progress.h"
#include "io/text.h"

/* The names that other programs use, for dataset_any_of. A # stands for the axis, a $ for the
 * component and a % for its number. */
static const char *const COMPONENT_PATTERNS[] = {"$",    "u#",        "v#",        "velocity#",
                                                 "vel#", "#velocity", "$velocity", "$vel",
                                                 "vel$", "velocity$", "u%",        "v%"};
static const char AXIS_PATTERN[] = "# x% #c #coord coord# #coordinate coordinate# #grid grid# #pos";
static const char TIME_NAMES[] = "time t times simtime simulationtime flowtime";

/* Below this part of the largest variation, values are the same but for round-off in single
 * precision. */
static const double SAME = 1e-6;

typedef struct {
    Dataset *dataset;
    const char *names[COMPONENT_COUNT]; /* w's is NULL if a plane flow has none */
    Coordinate x, y, z;
    bool descending;
} Reader;

static Status read_plane(void *context, Component component, size_t j, double *plane) {
    Reader *reader = context;
    if (!reader->names[component]) {
        memset(plane, 0, reader->x.count * reader->z.count * sizeof *plane);
        return STATUS_OK;
    }
    return dataset_plane(reader->dataset, reader->names[component], &reader->y,
                         reader->descending ? reader->y.count - 1 - j : j, &reader->z, &reader->x,
                         plane);
}

static const char *find_by_pattern(Pool *pool, const Dataset *dataset, const char *pattern,
                                   size_t direction) {
    char *names = pool_print(pool, "%s", pattern);
    for (char *at = names; (at = strpbrk(at, "#$%")); at++)
        *at = (*at == '#' ? "xyz" : (*at == '$' ? "uvw" : "123"))[direction];
    return dataset_any_of(pool, dataset, names);
}

/* The components are all named in one way. */
static Status find_components(Pool *pool, Reader *reader) {
    for (size_t n = 0; n < sizeof COMPONENT_PATTERNS / sizeof *COMPONENT_PATTERNS; n++) {
        for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
            reader->names[c] = find_by_pattern(pool, reader->dataset, COMPONENT_PATTERNS[n], c);
        if (reader->names[COMPONENT_U] && reader->names[COMPONENT_V])
            return STATUS_OK;
    }
    TRY(dataset_find(reader->dataset, "u", &(int){0}));
    return dataset_find(reader->dataset, "v", &(int){0});
}

static double period(const Coordinate *axis) {
    const double count = (double)axis->count;
    return count > 1 ? (axis->values[axis->count - 1] - axis->values[0]) / (count - 1) * count : 0;
}

/* With no box to go by, a last point at the box's end shows in the values: it has those of the
 * first, and its neighbours have not. Cell centres have no such point. */
static Status drop_repeated_end(Pool *pool, Reader *reader, Coordinate *axis, bool *in_doubt) {
    const size_t area = reader->x.count * reader->z.count, last = axis->count - 1;
    const size_t stride = axis == &reader->x ? 1 : reader->x.count;
    if (last < 2 || fabs(3 * axis->values[0] - axis->values[1]) < SAME * fabs(axis->values[1]))
        return STATUS_OK;
    double *plane = POOL_NEW(pool, area, double), gap = 0, beside = 0, variation = 0;
    for (size_t sample = 0; sample < 3 * (size_t)COMPONENT_COUNT; sample++) {
        const size_t j = reader->y.count * (1 + sample / COMPONENT_COUNT) / 5;
        TRY(read_plane(reader, (Component)(sample % COMPONENT_COUNT), j, plane));
        for (size_t i = 0; i < area; i++) {
            const size_t along = i / stride % axis->count;
            const double difference = fabs(plane[i] - plane[i - along * stride]);
            variation = fmax(variation, difference);
            gap = along == last ? fmax(gap, difference) : gap;
            beside = along == 1 || along == last - 1 ? fmax(beside, difference) : beside;
        }
    }
    if (gap < 1e-3 * beside && gap < 10 * SAME * variation && beside > square(SAME) * variation)
        axis->count--;
    else
        *in_doubt |= variation > 0 && gap <= 1e-3 * beside + square(SAME) * variation;
    return STATUS_OK;
}

static Status read_axes(Pool *pool, const GridSettings *box, Reader *reader) {
    Dataset *dataset = reader->dataset;
    const char *names[3];
    for (size_t d = 0; d < 3; d++)
        names[d] = find_by_pattern(pool, dataset, AXIS_PATTERN, d);
    TRY(dataset_periodic(pool, dataset, names[0] ? names[0] : "x", box ? box->lx : 0, "grid.lx",
                         &reader->x));
    reader->z = (Coordinate){.dimension = -1, .count = 1, .values = POOL_NEW(pool, 1, double)};
    if (names[2])
        TRY(dataset_periodic(pool, dataset, names[2], box ? box->lz : 0, "grid.lz", &reader->z));
    TRY(dataset_coordinate(pool, dataset, names[1] ? names[1] : "y", &reader->y));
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

/* T is a time only if it is no field, as a temperature is. Of several times the latest is taken. */
static Status read_time(Pool *pool, Dataset *dataset, double *time) {
    const char *name = dataset_any_of(pool, dataset, TIME_NAMES);
    int variable = -1, rank = 0;
    if (name && strcmp(name, "T") == 0 && nc_inq_varid(dataset->id, name, &variable) == NC_NOERR) {
        int dimension = -1;
        dataset_check(dataset, nc_inq_varndims(dataset->id, variable, &rank));
        name = rank == 0 || nc_inq_dimid(dataset->id, name, &dimension) == NC_NOERR ? name : NULL;
    }
    if (!name) {
        static const char *const attributes[] = {CHANNELFLOW_TIME, "time", "Time", "t"};
        for (size_t n = sizeof attributes / sizeof *attributes; n-- > 0;)
            *time = isfinite(dataset_number(dataset, attributes[n]))
                        ? dataset_number(dataset, attributes[n])
                        : *time;
        return STATUS_OK;
    }
    Coordinate times;
    TRY(dataset_coordinate(pool, dataset, name, &times));
    dataset->record.dimension = times.dimension;
    for (size_t n = 0; n < times.count; n++)
        if (times.values[n] > times.values[dataset->record.index])
            dataset->record.index = n;
    *time = times.values[dataset->record.index];
    if (times.count > 1)
        warning("%s holds %zu times, and only the latest, %g, is read; for another, write it to a "
                "file of its own",
                dataset->path, times.count, *time);
    return STATUS_OK;
}

Status netcdf_open(Pool *pool, const GridSettings *box, StoredField *stored) {
    Reader *reader = POOL_NEW(pool, 1, Reader);
    TRY(dataset_open(pool, stored->path, FIELD_FORMAT, &reader->dataset));
    Dataset *dataset = reader->dataset;
    const char *source = dataset_text(pool, dataset, "source");
    if (source && text_take(&source, "Shearwater "))
        stored->case_text = dataset_text(pool, dataset, "case");
    TRY(find_components(pool, reader));
    const bool channelflow =
        strcmp(reader->names[COMPONENT_U], CHANNELFLOW_COMPONENTS[COMPONENT_U]) == 0;
    stored->format = channelflow ? STORED_CHANNELFLOW : STORED_NETCDF;
    stored->read = read_plane;
    stored->context = reader;
    stored->stamp = field_stamp_read(dataset);
    TRY(read_time(pool, dataset, &stored->stamp.time));
    TRY(read_axes(pool, box, reader));
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        if (reader->names[c] || reader->z.count > 1)
            TRY(dataset_find(dataset, reader->names[c] ? reader->names[c] : "w", &(int){0}));
    dataset_warn_of_unread(dataset);
    if (!box && !channelflow && !stored->case_text) {
        TRY(drop_repeated_end(pool, reader, &reader->x, &stored->end_in_doubt));
        TRY(drop_repeated_end(pool, reader, &reader->z, &stored->end_in_doubt));
    }
    stored->size = (MeshSize){reader->x.count, reader->y.count, reader->z.count};
    stored->lx = period(&reader->x);
    stored->lz = period(&reader->z);
    stored->x0 = reader->x.values[0];
    stored->z0 = reader->z.values[0];
    stored->y = reader->y.values;
    return STATUS_OK;
}
