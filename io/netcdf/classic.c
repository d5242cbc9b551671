/* The layout is that of the NetCDF classic format specification, versions 1, 2 and 5. */
#include "io/netcdf/classic.h"

#include <math.h>
#include <netcdf.h>
#include <sys/stat.h>

#include "io/system/files.h"

enum { TAG_DIMENSIONS = 10, TAG_VARIABLES = 11, TAG_ATTRIBUTES = 12 };

/* Sizes are doubles, which cannot wrap round. After the first fault every number reads as 0. */
typedef struct {
    FILE *stream;
    double left;                   /* bytes of the file */
    int count_bytes, offset_bytes; /* of a number in the header */
    bool sound;
    size_t dimensions;
    double *lengths; /* 0 for the record dimension */
} Header;

static double padded(double bytes) {
    return 4 * ceil(bytes / 4);
}

static bool require(Header *header, bool condition) {
    return header->sound = header->sound && condition;
}

static double take_number(Header *header, int bytes) {
    double number = 0;
    for (int i = 0; i < bytes && header->sound; i++) {
        const int byte = fgetc(header->stream);
        require(header, byte != EOF);
        number = 256 * number + byte;
    }
    header->left -= bytes;
    return header->sound ? number : 0;
}

/* A count of items, each of which has at least so many bytes in the rest of the file. */
static size_t take_count(Header *header, double item_bytes) {
    const double count = take_number(header, header->count_bytes);
    return require(header, count * item_bytes <= header->left) ? (size_t)count : 0;
}

static void skip(Header *header, double bytes) {
    require(header, fseeko(header->stream, (off_t)padded(bytes), SEEK_CUR) == 0);
    header->left -= padded(bytes);
}

static void skip_name(Header *header) {
    const size_t length = take_count(header, 1);
    require(header, length >= 1 && length <= NC_MAX_NAME);
    skip(header, (double)length);
}

/* The bytes of one value. */
static double take_type(Header *header) {
    static const double SIZES[] = {1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const double type = take_number(header, 4);
    return require(header, type >= NC_BYTE && type <= NC_UINT64) ? SIZES[(int)type - NC_BYTE] : 1;
}

static size_t take_list(Header *header, int tag) {
    const double found = take_number(header, 4);
    const size_t count = take_count(header, 12);
    return require(header, found == tag || count == 0) ? count : 0;
}

static void skip_attributes(Header *header) {
    for (size_t left = take_list(header, TAG_ATTRIBUTES); left > 0 && header->sound; left--) {
        skip_name(header);
        const double size = take_type(header);
        skip(header, size * (double)take_count(header, size));
    }
}

static void take_dimensions(Pool *pool, Header *header) {
    header->dimensions = take_list(header, TAG_DIMENSIONS);
    header->lengths = POOL_NEW(pool, header->dimensions, double);
    for (size_t d = 0; d < header->dimensions && header->sound; d++) {
        skip_name(header);
        header->lengths[d] = take_number(header, header->count_bytes);
        require(header, header->lengths[d] < 0x1p53);
    }
}

typedef struct {
    double begin, bytes; /* of one record, if it has records */
    bool has_records;
} Extent;

static Extent take_variable(Header *header) {
    Extent extent = {.bytes = 1};
    skip_name(header);
    const size_t rank = take_count(header, 4);
    for (size_t d = 0; d < rank && require(header, rank <= NC_MAX_VAR_DIMS); d++) {
        const double id = take_number(header, header->count_bytes);
        const double length =
            require(header, id < (double)header->dimensions) ? header->lengths[(size_t)id] : 1;
        extent.has_records = extent.has_records || length == 0;
        extent.bytes *= fmax(length, 1);
    }
    skip_attributes(header);
    extent.bytes *= take_type(header);
    take_number(header, header->count_bytes);
    extent.begin = take_number(header, header->offset_bytes);
    require(header, extent.bytes < 0x1p53);
    return extent;
}

/* Where the data end. Records are padded unless they hold just one variable. */
static double data_end(Header *header, double records) {
    double end = 0, first_record_end = 0, record_bytes = 0, last_bytes = 0;
    size_t in_record = 0;
    for (size_t left = take_list(header, TAG_VARIABLES); left > 0 && header->sound; left--) {
        const Extent extent = take_variable(header);
        double *own_end = extent.has_records ? &first_record_end : &end;
        *own_end = fmax(*own_end, extent.begin + extent.bytes);
        if (extent.has_records) {
            in_record++;
            record_bytes += padded(extent.bytes);
            last_bytes = extent.bytes;
        }
    }
    const double stride = in_record == 1 ? last_bytes : record_bytes;
    return records > 0 ? fmax(end, first_record_end + (records - 1) * stride) : end;
}

static Status check_stream(Pool *pool, FILE *stream, const char *path) {
    struct stat about;
    char magic[4] = "";
    if (fstat(fileno(stream), &about) != 0)
        return file_fail("read", path);
    if (fread(magic, 1, sizeof magic, stream) != sizeof magic || memcmp(magic, "CDF", 3) != 0)
        return STATUS_OK;
    Header header = {.stream = stream,
                     .left = (double)about.st_size - sizeof magic,
                     .count_bytes = magic[3] == 5 ? 8 : 4,
                     .offset_bytes = magic[3] == 1 ? 4 : 8,
                     .sound = true};
    const double records = take_number(&header, header.count_bytes);
    take_dimensions(pool, &header);
    skip_attributes(&header);
    const double size = data_end(&header, records);
    if (!header.sound)
        return FAIL(STATUS_RESOURCE,
                    "cannot read %s: its header is truncated or damaged; copy or write it again",
                    path);
    if ((double)about.st_size < size)
        return FAIL(STATUS_RESOURCE,
                    "%s is truncated: it has %.0f of %.0f bytes; copy or write it again", path,
                    (double)about.st_size, size);
    return STATUS_OK;
}

Status classic_check(const char *path) {
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return file_fail("read", path);
    SCRATCH_POOL(pool);
    const Status status = check_stream(&pool, stream, path);
    fclose(stream);
    return status;
}
