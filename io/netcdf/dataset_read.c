#include "io/netcdf/dataset.h"

#include <math.h>
#include <string.h>

#include "io/netcdf/classic.h"
#include "io/netcdf/values.h"
#include "io/system/progress.h"
#include "io/text.h"

enum { MOST_DIMENSIONS = 8, MOST_POINTS = 1 << 24 };
/* Loose enough for coordinates in single precision, or typed to six digits. */
static const double COORDINATE_TOLERANCE = 1e-5;

static void close_dataset(void *dataset) {
    nc_close(((Dataset *)dataset)->id);
}

static Status check_format(Pool *pool, const Dataset *dataset, FileFormat format) {
    const char *name = dataset_text(pool, dataset, "format");
    if (!name || strncmp(name, "shearwater ", strlen("shearwater ")) != 0)
        return STATUS_OK;
    if (strcmp(name, format.name) != 0)
        return FAIL(STATUS_BAD_INPUT, "%s is a %s file; name a %s file", dataset->path, name,
                    format.name);
    const double version = dataset_number(dataset, "format_version");
    if (version > format.version)
        return FAIL(
            STATUS_BAD_INPUT,
            "%s has format version %g, and this program reads up to %d; use a newer Shearwater",
            dataset->path, version, format.version);
    return STATUS_OK;
}

Status dataset_open(Pool *pool, const char *path, FileFormat format, Dataset **dataset) {
    TRY(classic_check(path));
    Dataset *made = *dataset = POOL_NEW(pool, 1, Dataset);
    made->path = path;
    const int code = nc_open(dataset_name(pool, path, O_RDONLY), NC_NOWRITE, &made->id);
    if (code != NC_NOERR)
        return FAIL(STATUS_RESOURCE,
                    "cannot read %s: %s; it is truncated, damaged or not a NetCDF file%s", path,
                    nc_strerror(code),
                    code == NC_EHDFERR ? ", or another program has it open for writing" : "");
    pool_defer(pool, close_dataset, made);
    int variables = 0;
    dataset_check(made, nc_inq_nvars(made->id, &variables));
    made->read = POOL_NEW(pool, (size_t)variables, bool);
    made->record.dimension = -1;
    return check_format(pool, made, format);
}

Status dataset_find(const Dataset *dataset, const char *name, int *variable) {
    if (nc_inq_varid(dataset->id, name, variable) != NC_NOERR)
        return FAIL(STATUS_BAD_INPUT,
                    "%s has no variable %s; see docs/reference/outputs.md for the layout",
                    dataset->path, name);
    dataset->read[*variable] = true;
    return STATUS_OK;
}

static bool is_spelling(const char *name, const char *known, size_t length) {
    char plain[NC_MAX_NAME + 1] = "";
    size_t count = 0;
    for (; *name; name++)
        if (!strchr("_- ", *name))
            plain[count++] = *name;
    return count == length && strncmp(text_lower(plain), known, length) == 0;
}

/* Of two spellings, as with u and U, the one that is listed comes first. */
const char *dataset_any_of(Pool *pool, const Dataset *dataset, const char *names) {
    for (size_t length; (length = strcspn(names, " ")) > 0;
         names += length + (names[length] == ' ')) {
        char name[NC_MAX_NAME + 1];
        snprintf(name, sizeof name, "%.*s", (int)length, names);
        bool found = nc_inq_varid(dataset->id, name, &(int){0}) == NC_NOERR;
        for (int variable = 0; !found && nc_inq_varname(dataset->id, variable, name) == NC_NOERR;
             variable++)
            found = is_spelling(name, names, length);
        if (found)
            return pool_print(pool, "%s", name);
    }
    return NULL;
}

void dataset_warn_of_unread(const Dataset *dataset) {
    SCRATCH_POOL(pool);
    char name[NC_MAX_NAME + 1];
    const char *names = NULL;
    for (int variable = 0; nc_inq_varname(dataset->id, variable, name) == NC_NOERR; variable++)
        if (!dataset->read[variable])
            names = pool_print(&pool, "%.500s%s%s", names ? names : "", names ? ", " : "", name);
    if (names)
        warning("%s has variables that are not read: %s", dataset->path, names);
}

double dataset_number(const Dataset *dataset, const char *name) {
    size_t length = 0;
    double value = NAN;
    const bool found = nc_inq_attlen(dataset->id, NC_GLOBAL, name, &length) == NC_NOERR &&
                       length == 1 &&
                       nc_get_att_double(dataset->id, NC_GLOBAL, name, &value) == NC_NOERR;
    return found ? value : NAN;
}

const char *dataset_text(Pool *pool, const Dataset *dataset, const char *name) {
    size_t length = 0;
    nc_type type = NC_NAT;
    if (nc_inq_att(dataset->id, NC_GLOBAL, name, &type, &length) != NC_NOERR)
        return NULL;
    /* NetCDF-4's own type of text, which the library allocates. */
    char *string = NULL;
    if (type == NC_STRING && length == 1 &&
        nc_get_att_string(dataset->id, NC_GLOBAL, name, &string) == NC_NOERR) {
        const char *copy = pool_print(pool, "%s", string ? string : "");
        nc_free_string(1, &string);
        return copy;
    }
    char *text = POOL_NEW(pool, length + 1, char);
    return nc_get_att_text(dataset->id, NC_GLOBAL, name, text) == NC_NOERR ? text : NULL;
}

Status dataset_coordinate(Pool *pool, Dataset *dataset, const char *name, Coordinate *coordinate) {
    int variable = -1, rank = 0;
    *coordinate = (Coordinate){.dimension = -1, .count = 1};
    TRY(dataset_find(dataset, name, &variable));
    dataset_check(dataset, nc_inq_varndims(dataset->id, variable, &rank));
    if (rank == 1) {
        dataset_check(dataset, nc_inq_vardimid(dataset->id, variable, &coordinate->dimension));
        dataset_check(dataset,
                      nc_inq_dimlen(dataset->id, coordinate->dimension, &coordinate->count));
    }
    if (rank > 1 || coordinate->count == 0 || coordinate->count > MOST_POINTS)
        return FAIL(STATUS_BAD_INPUT, "%s: %s must be a list of 1 to %d points", dataset->path,
                    name, MOST_POINTS);
    coordinate->values = POOL_NEW(pool, coordinate->count, double);
    dataset_check(dataset, nc_get_var_double(dataset->id, variable, coordinate->values));
    return values_decode(dataset, variable, name, coordinate->count, coordinate->values);
}

Status dataset_periodic(Pool *pool, Dataset *dataset, const char *name, double period,
                        const char *key, Coordinate *coordinate) {
    TRY(dataset_coordinate(pool, dataset, name, coordinate));
    const size_t count = coordinate->count;
    if (count == 1)
        return STATUS_OK;
    const double first = coordinate->values[0], last = coordinate->values[count - 1] - first,
                 spacing = last / (double)(count - 1);
    for (size_t i = 0; i < count; i++)
        if (!(fabs(coordinate->values[i] - first - (double)i * spacing) <
              COORDINATE_TOLERANCE * last))
            return FAIL(STATUS_BAD_INPUT,
                        "%s: %s must rise evenly; sort the field along it, or interpolate it to "
                        "even points",
                        dataset->path, name);
    if (fabs(last - period) < COORDINATE_TOLERANCE * period)
        coordinate->count--;
    else if (period > 0 && fabs(last + spacing - period) > COORDINATE_TOLERANCE * period)
        return FAIL(STATUS_BAD_INPUT,
                    "%s is for a box of length %.10g in %s, but %s = %.10g; make them the same",
                    dataset->path, last + spacing, name, key, period);
    return STATUS_OK;
}

typedef struct {
    size_t start[MOST_DIMENSIONS], count[MOST_DIMENSIONS];
    bool x_first;
} Slab;

/* Any other dimension but the record's must have a single entry. */
static bool find_slab(Dataset *dataset, int variable, const Coordinate *const axes[3], size_t index,
                      Slab *slab) {
    int rank = 0, dimensions[MOST_DIMENSIONS];
    size_t seen[3] = {0};
    if (nc_inq_varndims(dataset->id, variable, &rank) != NC_NOERR || rank > MOST_DIMENSIONS ||
        nc_inq_vardimid(dataset->id, variable, dimensions) != NC_NOERR)
        return false;
    for (int d = 0; d < rank; d++) {
        size_t axis = 0, length = 0;
        while (axis < 3 && axes[axis]->dimension != dimensions[d])
            axis++;
        dataset_check(dataset, nc_inq_dimlen(dataset->id, dimensions[d], &length));
        const bool recorded = axis == 3 && dimensions[d] == dataset->record.dimension;
        if (axis == 3 ? length != 1 && !recorded : seen[axis]++ > 0)
            return false;
        slab->start[d] = axis == 0 ? index : (recorded ? dataset->record.index : 0);
        slab->count[d] = axis == 1 || axis == 2 ? axes[axis]->count : 1;
        slab->x_first = slab->x_first || (axis == 1 && seen[2]);
    }
    for (size_t axis = 0; axis < 3; axis++)
        if (!seen[axis] && axes[axis]->count > 1)
            return false;
    return true;
}

Status dataset_plane(Dataset *dataset, const char *name, const Coordinate *across, size_t index,
                     const Coordinate *z, const Coordinate *x, double *plane) {
    int variable = -1;
    Slab slab = {0};
    TRY(dataset_find(dataset, name, &variable));
    if (!find_slab(dataset, variable, (const Coordinate *[]){across, z, x}, index, &slab))
        return FAIL(STATUS_BAD_INPUT,
                    "%s: %s does not have the dimensions of its three coordinates", dataset->path,
                    name);
    SCRATCH_POOL(pool);
    double *stored = POOL_NEW(&pool, z->count * x->count, double);
    dataset_check(dataset,
                  nc_get_vara_double(dataset->id, variable, slab.start, slab.count, stored));
    for (size_t k = 0; k < z->count; k++)
        for (size_t i = 0; i < x->count; i++)
            plane[k * x->count + i] = stored[slab.x_first ? i * z->count + k : k * x->count + i];
    return values_decode(dataset, variable, name, z->count * x->count, plane);
}
