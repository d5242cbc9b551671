#include "io/netcdf/values.h"

#include <math.h>
#include <strings.h>

enum { MOST_MARKS = 16 };
/* Below the default fill value of floating types, which is 1e37. */
static const double LARGEST = 1e30;

typedef struct {
    double marks[1 + MOST_MARKS]; /* the fill value, then the missing values */
    size_t mark_count;
    double wrap; /* is added to a negative number, if a signed type stands for an unsigned one */
    double valid[2], scale, offset;
} Encoding;

/* What an integer holds that was never written. Any byte may be data. */
static double default_fill(nc_type type) {
    static const double FILLS[] = {[NC_SHORT] = NC_FILL_SHORT,
                                   [NC_USHORT] = NC_FILL_USHORT,
                                   [NC_INT] = NC_FILL_INT,
                                   [NC_UINT] = NC_FILL_UINT,
                                   [NC_INT64] = (double)NC_FILL_INT64,
                                   [NC_UINT64] = (double)NC_FILL_UINT64};
    return type <= NC_UINT64 && FILLS[type] != 0 ? FILLS[type] : NAN;
}

static double find_wrap(int file, int variable, nc_type type) {
    char text[sizeof "true" + 1] = "";
    size_t length = 0, bytes = 0;
    const bool is_unsigned = nc_inq_attlen(file, variable, "_Unsigned", &length) == NC_NOERR &&
                             length < sizeof text &&
                             nc_get_att_text(file, variable, "_Unsigned", text) == NC_NOERR &&
                             strcasecmp(text, "true") == 0;
    return is_unsigned && type != NC_FLOAT && type != NC_DOUBLE &&
                   nc_inq_type(file, type, NULL, &bytes) == NC_NOERR
               ? ldexp(1, 8 * (int)bytes)
               : 0;
}

static Status find_encoding(const Dataset *dataset, int variable, const char *name,
                            Encoding *encoding) {
    nc_type type = NC_NAT;
    nc_inq_vartype(dataset->id, variable, &type);
    *encoding = (Encoding){.marks = {default_fill(type)},
                           .mark_count = 1,
                           .wrap = find_wrap(dataset->id, variable, type),
                           .valid = {NAN, NAN},
                           .scale = 1};
    const struct {
        const char *name;
        size_t most;
        double *values;
    } attributes[] = {
        {"_FillValue", 1, encoding->marks},    {"missing_value", MOST_MARKS, encoding->marks + 1},
        {"valid_range", 2, encoding->valid},   {"valid_min", 1, encoding->valid},
        {"valid_max", 1, encoding->valid + 1}, {"scale_factor", 1, &encoding->scale},
        {"add_offset", 1, &encoding->offset}};
    for (size_t i = 0; i < sizeof attributes / sizeof *attributes; i++) {
        size_t length = 0;
        if (nc_inq_attlen(dataset->id, variable, attributes[i].name, &length) != NC_NOERR)
            continue;
        if (length > attributes[i].most ||
            nc_get_att_double(dataset->id, variable, attributes[i].name, attributes[i].values) !=
                NC_NOERR)
            return FAIL(
                STATUS_BAD_INPUT,
                "%s: the attribute %s:%s is text or has too many values; give numbers, at most %zu",
                dataset->path, name, attributes[i].name, attributes[i].most);
        if (attributes[i].values == encoding->marks + 1)
            encoding->mark_count += length;
    }
    return STATUS_OK;
}

static double unwrapped(const Encoding *encoding, double stored) {
    return stored < 0 ? stored + encoding->wrap : stored;
}

static bool is_missing(const Encoding *encoding, double stored) {
    for (size_t i = 0; i < encoding->mark_count; i++)
        if (stored == encoding->marks[i])
            return true;
    return unwrapped(encoding, stored) < unwrapped(encoding, encoding->valid[0]) ||
           unwrapped(encoding, stored) > unwrapped(encoding, encoding->valid[1]);
}

Status values_decode(const Dataset *dataset, int variable, const char *name, size_t count,
                     double *values) {
    Encoding encoding;
    TRY(dataset_status(dataset));
    TRY(find_encoding(dataset, variable, name, &encoding));
    for (size_t i = 0; i < count; i++) {
        const double stored = values[i];
        values[i] = unwrapped(&encoding, stored) * encoding.scale + encoding.offset;
        if (is_missing(&encoding, stored) || !(fabs(values[i]) < LARGEST))
            return FAIL(
                STATUS_BAD_INPUT,
                "%s: %s has missing or non-finite values, such as the stored %.10g; write the file "
                "again, and if that is data, with a _FillValue and valid range that allow it",
                dataset->path, name, stored);
    }
    return STATUS_OK;
}
