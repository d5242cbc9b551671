#include "io/field/simson.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/spectral/fourier.h"
#include "io/case/keys.h"
#include "io/field/edge.h"
#include "io/number.h"
#include "io/system/progress.h"

enum { SCALAR_BYTES = 16, MOST_SCALARS = 64, MOST_POINTS = 65536, MOST_EXTRAS = 4 };
static const double BOX_TOLERANCE = 1e-5;
/* A channel's top that moves faster than its bottom by this is a free surface. */
static const double OPEN_SPEED = 0.25, LEAST_SUCTION = 1e-10;

typedef struct {
    double reynolds, lx, lz, time, shift, dstar;
    int32_t scalars, nx, ny, nz, symmetry, flow;
    double blend_start, blend_length, m, crossflow;
    bool open; /* a channel whose top slips */
    double suction;
} Header;

typedef struct {
    const char *path;
    int file;
    ByteOrder order;
    size_t ny, first_record, record_size;
    unsigned char *record;
    FourierPlane plane;
} Reader;

/* The first marker gives the byte order and the scalars; -1 if it is not one of SIMSON's. */
static int32_t count_scalars(unsigned char *start, ByteOrder *order) {
    for (ByteOrder trial = BYTES_LITTLE_ENDIAN; trial <= BYTES_BIG_ENDIAN; trial++) {
        const int64_t extra =
            (int64_t)bytes_take_integer(&(Bytes){start, trial}) - SIMSON_FIRST_RECORD;
        *order = trial;
        if (extra >= 0 && extra % SCALAR_BYTES == 0 && extra / SCALAR_BYTES <= MOST_SCALARS)
            return (int32_t)(extra / SCALAR_BYTES);
    }
    return -1;
}

bool simson_recognise(const char *path) {
    unsigned char start[4] = {0};
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return false;
    const bool whole = fread(start, 1, sizeof start, stream) == sizeof start;
    fclose(stream);
    if (whole && count_scalars(start, &(ByteOrder){0}) >= 0)
        return true;
    const char *suffix = strrchr(path, '.');
    return suffix && strcmp(suffix, ".u") == 0 && memcmp(start, "CDF", 3) != 0 &&
           memcmp(start + 1, "HDF", 3) != 0;
}

/* Moves past a record, and gives its content; false unless both markers hold this length. */
static bool take_record(Bytes *bytes, size_t length, Bytes *content) {
    const bool opens = bytes_take_integer(bytes) == (int32_t)length;
    *content = *bytes;
    bytes->at += length;
    return bytes_take_integer(bytes) == (int32_t)length && opens;
}

/* The length of the fourth record varies with the program that wrote it. */
static bool take_extras(Bytes *bytes, Header *header) {
    if (!simson_has_extras(header->flow))
        return true;
    Bytes ahead = *bytes, record;
    const size_t count = (size_t)bytes_take_integer(&ahead) / sizeof(double);
    if (count > MOST_EXTRAS || !take_record(bytes, count * sizeof(double), &record))
        return false;
    double extra[MOST_EXTRAS + 2] = {0}; /* in the order of the spatial types */
    for (size_t i = 0; i < count; i++)
        extra[i + (header->flow < 0 ? 2 : 0)] = bytes_take_real(&record);
    header->blend_start = extra[0];
    header->blend_length = extra[1];
    header->m = extra[2];
    header->crossflow = extra[3];
    return true;
}

static bool take_header(Bytes *bytes, Header *header) {
    Bytes record;
    bool sound =
        take_record(bytes, SIMSON_FIRST_RECORD + SCALAR_BYTES * (size_t)header->scalars, &record);
    header->reynolds = bytes_take_real(&record);
    bytes_take_integer(&record);
    header->lx = bytes_take_real(&record);
    header->lz = bytes_take_real(&record);
    header->time = bytes_take_real(&record);
    header->shift = bytes_take_real(&record);
    sound = take_record(bytes, 4 * sizeof(int32_t), &record) && sound;
    header->nx = bytes_take_integer(&record);
    header->ny = bytes_take_integer(&record);
    header->nz = bytes_take_integer(&record);
    header->symmetry = bytes_take_integer(&record);
    sound = take_record(bytes, sizeof(int32_t) + sizeof(double), &record) && sound;
    header->flow = bytes_take_integer(&record);
    header->dstar = bytes_take_real(&record);
    return sound && header->nx >= 2 && header->nx <= MOST_POINTS && header->nx % 2 == 0 &&
           header->ny >= 3 && header->ny <= MOST_POINTS && header->nz >= 1 &&
           header->nz <= MOST_POINTS && header->reynolds > 0 && header->lx > 0 && header->lz > 0 &&
           isfinite(header->reynolds + header->lx + header->lz + header->time);
}

static FlowKind flow_kind(const Header *header) {
    if (header->flow == SIMSON_CHANNEL || header->flow == SIMSON_SPATIAL_CHANNEL)
        return header->open ? FLOW_OPEN_CHANNEL : FLOW_CHANNEL;
    if (header->flow == SIMSON_SUCTION_LAYER)
        return FLOW_SUCTION_LAYER;
    return header->flow == SIMSON_COUETTE || header->flow == SIMSON_SPATIAL_COUETTE
               ? FLOW_COUETTE
               : FLOW_BOUNDARY_LAYER;
}

static Status damaged(const char *path) {
    return FAIL(STATUS_RESOURCE,
                "cannot read %s: it is truncated, damaged, or not a SIMSON file with 8-byte reals "
                "and 4-byte record markers",
                path);
}

static Status read_header(Reader *reader, Header *header) {
    unsigned char start[SIMSON_HEADER_CAPACITY] = {0};
    if (pread(reader->file, start, sizeof start, 0) < 0)
        return file_fail("read", reader->path);
    *header = (Header){.scalars = count_scalars(start, &reader->order)};
    Bytes bytes = {start, reader->order};
    if (header->scalars < 0 || !take_header(&bytes, header))
        return damaged(reader->path);
    if (header->symmetry != 0)
        return FAIL(STATUS_BAD_INPUT,
                    "%s holds half of a field that is symmetric in z; write it with nfzsym = 0",
                    reader->path);
    if (header->flow < SIMSON_SUCTION_LAYER || header->flow > SIMSON_PARALLEL_WITH_FRINGE ||
        header->flow == 0)
        return FAIL(
            STATUS_BAD_INPUT,
            "%s has SIMSON's flow type %d, a flow that Shearwater lacks; types -3 to -1 and "
            "1 to 9 can be read",
            reader->path, header->flow);
    if (!kind_is_layer(flow_kind(header)))
        header->dstar = 1;
    if (!take_extras(&bytes, header) || !(header->dstar > 0 && isfinite(header->dstar)))
        return damaged(reader->path);
    reader->ny = (size_t)header->ny;
    reader->first_record = (size_t)(bytes.at - start);
    reader->record_size = SIMSON_MARKERS + (size_t)header->nx * sizeof(double);
    return STATUS_OK;
}

static Status check_size(const Reader *reader, const Header *header) {
    struct stat about;
    if (fstat(reader->file, &about) != 0)
        return file_fail("read", reader->path);
    const double records = (double)(COMPONENT_COUNT + header->scalars) * header->nz * header->ny;
    const double size = (double)reader->first_record + records * (double)reader->record_size;
    if ((double)about.st_size < size)
        return FAIL(STATUS_RESOURCE,
                    "%s is truncated: it has %.0f of %.0f bytes; copy or write it again",
                    reader->path, (double)about.st_size, size);
    return STATUS_OK;
}

static Status read_plane(void *context, Component component, size_t j, double *plane) {
    const Reader *reader = context;
    const size_t nx = reader->plane.nx, nz = reader->plane.nz;
    const long highest_z = (long)highest_harmonic(nz);
    fourier_plane_clear(&reader->plane);
    for (long m = -highest_z; m <= highest_z; m++) {
        const size_t number = (component * nz + harmonic_index(m, nz) + 1) * reader->ny - 1 - j;
        Bytes record;
        if (pread(reader->file, reader->record, reader->record_size,
                  (off_t)(reader->first_record + number * reader->record_size)) !=
                (ssize_t)reader->record_size ||
            !take_record(&(Bytes){reader->record, reader->order}, nx * sizeof(double), &record))
            return damaged(reader->path);
        for (size_t l = 0; l < nx / 2; l++) {
            const double real = bytes_take_real(&record), imaginary = bytes_take_real(&record);
            if (!isfinite(real + imaginary))
                return FAIL(STATUS_BAD_INPUT, "%s has non-finite values; write the file again",
                            reader->path);
            *fourier_plane_mode(&reader->plane, l, m) = simson_phase(l, m) * (real + I * imaginary);
        }
    }
    fftw_execute(reader->plane.synthesise);
    memcpy(plane, reader->plane.values, nx * nz * sizeof *plane);
    return STATUS_OK;
}

/* A short decimal that the change of units or a sum of steps has disturbed, such as
 * 1.0000000000000007, is restored. */
static double restored(double value) {
    double nearest = value;
    number_scan(number_rounded(value, 8).text, &nearest);
    return fabs(nearest - value) < 1e-12 * fabs(value) ? nearest : value;
}

static NumberText key_text(double value) {
    return number_text(restored(value));
}

/* Our fringe starts with the blend, rises over it and ends at the inflow. */
static const char *fringe_keys(Pool *pool, const Header *header) {
    const double start =
        header->blend_start > 0 ? header->blend_start - header->lx : header->blend_start;
    const double length = -start / header->dstar, blend = header->blend_length / header->dstar;
    if (!(length > 0 && -start < header->lx && blend > 0))
        return "";
    const double rise = blend < (1 - BOX_TOLERANCE) * length ? blend : length;
    return pool_print(
        pool, "[fringe]\nlength = %s\nrise = %s\nfall = %s\n", key_text(length).text,
        key_text(rise).text,
        key_text(rise < length ? fmin(0.2 * length, length - rise) : 0.2 * length).text);
}

/* The header does not name the condition at the top; Neumann's asks least of a field. */
static const char *header_keys(Pool *pool, const Header *header) {
    const double unit = header->dstar;
    const char *box =
        pool_print(pool, "[grid]\nlx = %s\nlz = %s\n", key_text(header->lx / unit).text,
                   key_text(header->lz / unit).text);
    const char *flow =
        pool_print(pool, "[flow]\nreynolds = %s\nkind = ", key_text(header->reynolds * unit).text);
    const FlowKind kind = flow_kind(header);
    if (kind == FLOW_SUCTION_LAYER)
        return pool_print(pool, "%ssuction_layer\ntop = neumann\n%sly = %s\n", flow, box,
                          key_text(2 / unit).text);
    if (kind != FLOW_BOUNDARY_LAYER)
        return pool_print(pool, "%s%s\nsuction = %s\n%s", flow,
                          key_find("flow", "kind")->choices[kind], key_text(header->suction).text,
                          box);
    const bool spatial = header->flow >= SIMSON_BLASIUS && header->flow <= SIMSON_SWEPT;
    return pool_print(
        pool, "%sboundary_layer\ngrowth = %s\ntop = neumann\nm = %s\ncrossflow = %s\n%sly = %s\n%s",
        flow, spatial ? "spatial" : "parallel", key_text(header->m).text,
        key_text(header->crossflow).text, box, key_text(2 / unit).text,
        spatial ? fringe_keys(pool, header) : "");
}

/* One harmonic fits any length. */
static Status check_length(const char *path, char axis, size_t points, double stored, double box) {
    if (highest_harmonic(points) == 0 || fabs(stored - box) <= BOX_TOLERANCE * box)
        return STATUS_OK;
    return FAIL(STATUS_BAD_INPUT,
                "%s is for a box of length %.10g in %c, but grid.l%c = %.10g; make them the same",
                path, stored, axis, axis, box);
}

/* The header tells neither whether a channel is open nor whether it has suction, so its edges do.
 */
static Status inspect_edges(const StoredField *stored, Header *header) {
    PlaneVelocity u[WALL_COUNT], v[WALL_COUNT];
    if (kind_is_layer(flow_kind(header)))
        return STATUS_OK;
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++) {
        TRY(stored_edge(stored, COMPONENT_U, wall, &u[wall]));
        TRY(stored_edge(stored, COMPONENT_V, wall, &v[wall]));
    }
    header->open =
        flow_kind(header) == FLOW_CHANNEL && u[WALL_UPPER].mean - u[WALL_LOWER].mean > OPEN_SPEED;
    header->dstar = header->open ? 2 : 1;
    if (!header->open && fabs(v[WALL_LOWER].mean) > LEAST_SUCTION)
        header->suction = -v[WALL_LOWER].mean;
    return STATUS_OK;
}

static void close_file(void *reader) {
    close(((Reader *)reader)->file);
}

Status simson_open(Pool *pool, const GridSettings *box, StoredField *stored) {
    Reader *reader = POOL_NEW(pool, 1, Reader);
    Header header;
    *reader = (Reader){.path = stored->path, .file = open(stored->path, O_RDONLY)};
    if (reader->file < 0)
        return file_fail("read", stored->path);
    pool_defer(pool, close_file, reader);
    TRY(read_header(reader, &header));
    TRY(check_size(reader, &header));
    const MeshSize size = {(size_t)header.nx, (size_t)header.ny, (size_t)header.nz};
    reader->record = POOL_NEW(pool, reader->record_size, unsigned char);
    reader->plane = fourier_plane_new(pool, size.x, size.z);
    stored->format = STORED_SIMSON;
    stored->size = size;
    stored->read = read_plane;
    stored->context = reader;
    TRY(inspect_edges(stored, &header));
    const GridSettings heights = {.bottom =
                                      flow_bottom(&(FlowSettings){.kind = flow_kind(&header)}),
                                  .height = 2 / header.dstar};
    stored->lx = header.lx / header.dstar;
    stored->lz = header.lz / header.dstar;
    stored->x0 = isfinite(header.shift) ? remainder(header.shift, header.lx) / header.dstar : 0;
    stored->reynolds = header.reynolds * header.dstar;
    stored->y = POOL_NEW(pool, size.y, double);
    for (size_t j = 0; j < size.y; j++)
        stored->y[j] = grid_height(&heights, size.y, j);
    stored->stamp.time = restored(header.time / header.dstar);
    stored->case_text = header_keys(pool, &header);
    if (header.scalars > 0)
        warning("%s holds %d scalar fields, which are left out", stored->path, header.scalars);
    if (!box)
        return STATUS_OK;
    TRY(check_length(stored->path, 'x', size.x, stored->lx, box->lx));
    return check_length(stored->path, 'z', size.z, stored->lz, box->lz);
}
