#include "io/field/simson.h"

#include "core/spectral/fourier.h"

static SimsonFlow flow_type(const FlowSettings *flow) {
    if (flow->kind == FLOW_SUCTION_LAYER)
        return SIMSON_SUCTION_LAYER;
    if (flow->kind != FLOW_BOUNDARY_LAYER)
        return kind_is_channel(flow->kind) ? SIMSON_CHANNEL : SIMSON_COUETTE;
    const bool spatial = flow_is_spatial(flow);
    if (flow->crossflow != 0)
        return spatial ? SIMSON_SWEPT : SIMSON_PARALLEL_SWEPT;
    if (flow->m != 0)
        return spatial ? SIMSON_FALKNER_SKAN : SIMSON_PARALLEL_FALKNER_SKAN;
    return spatial ? SIMSON_BLASIUS : SIMSON_PARALLEL_BLASIUS;
}

static double unit_speed(const FlowSettings *flow) {
    return flow->speed_apart ? 1 : flow->speed;
}

/* Leaves room for the first marker, and returns its place for end_record. */
static Bytes begin_record(Bytes *bytes) {
    const Bytes marker = *bytes;
    bytes_put_integer(bytes, 0);
    return marker;
}

static void end_record(Bytes *bytes, Bytes marker) {
    const int32_t length = (int32_t)(bytes->at - marker.at) - (int32_t)sizeof(int32_t);
    bytes_put_integer(&marker, length);
    bytes_put_integer(bytes, length);
}

/* The fringe ends at x = 0, where the box joins its end. The base flow is blended over its rise. */
static void put_extras(Bytes *bytes, const SolverSettings *settings, double dstar) {
    const FlowSettings *flow = &settings->flow;
    const SimsonFlow type = flow_type(flow);
    if (!simson_has_extras(type))
        return;
    const Bytes marker = begin_record(bytes);
    if (flow_is_spatial(flow)) {
        bytes_put_real(bytes, -settings->fringe.length * dstar);
        bytes_put_real(bytes, settings->fringe.rise * dstar);
    }
    bytes_put_real(bytes, flow->m);
    if (type != SIMSON_PARALLEL_FALKNER_SKAN)
        bytes_put_real(bytes, flow->crossflow);
    end_record(bytes, marker);
}

static void put_header(Bytes *bytes, const GridSettings *grid, const SolverSettings *settings,
                       double time) {
    const FlowSettings *flow = &settings->flow;
    const double dstar = 2 / grid->height;
    Bytes marker = begin_record(bytes);
    bytes_put_real(bytes, unit_speed(flow) / flow->viscosity / dstar);
    bytes_put_integer(bytes, 0);
    bytes_put_real(bytes, grid->lx * dstar);
    bytes_put_real(bytes, grid->lz * dstar);
    bytes_put_real(bytes, time * unit_speed(flow) * dstar);
    bytes_put_real(bytes, 0);
    end_record(bytes, marker);
    marker = begin_record(bytes);
    bytes_put_integer(bytes, (int32_t)grid->nx);
    bytes_put_integer(bytes, (int32_t)grid->ny);
    bytes_put_integer(bytes, (int32_t)grid->nz);
    bytes_put_integer(bytes, 0);
    end_record(bytes, marker);
    marker = begin_record(bytes);
    bytes_put_integer(bytes, flow_type(flow));
    bytes_put_real(bytes, kind_is_layer(flow->kind) ? dstar : 1);
    end_record(bytes, marker);
    put_extras(bytes, settings, dstar);
}

/* The records [kz][y] of one component. */
static void put_component(unsigned char *records, ByteOrder order, const Volume *volume,
                          Component component, const FourierPlane *plane, double scale) {
    const size_t nx = plane->nx, ny = volume->grid.ny, nz = plane->nz;
    for (size_t j = 0; j < ny; j++) {
        memcpy(plane->values, volume_plane(volume, j, component), nx * nz * sizeof(double));
        fftw_execute(plane->analyse);
        for (size_t row = 0; row < nz; row++) {
            const long m = row_harmonic(&(ModeCounts){.modes_z = nz}, row);
            Bytes bytes = {
                records + ((row + 1) * ny - 1 - j) * (SIMSON_MARKERS + nx * sizeof(double)), order};
            const Bytes marker = begin_record(&bytes);
            for (size_t l = 0; l < nx / 2; l++) {
                const double complex mode =
                    2 * row == nz ? 0
                                  : scale * simson_phase(l, m) * *fourier_plane_mode(plane, l, m);
                bytes_put_real(&bytes, creal(mode));
                bytes_put_real(&bytes, cimag(mode));
            }
            end_record(&bytes, marker);
        }
    }
}

Status simson_write(const char *path, const Volume *volume, const SolverSettings *settings,
                    double time, ByteOrder order) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &volume->grid;
    Replacement *file = NULL;
    TRY(replacement_begin(&pool, path, &file));
    unsigned char header[SIMSON_HEADER_CAPACITY];
    Bytes bytes = {header, order};
    put_header(&bytes, grid, settings, time);
    fwrite(header, 1, (size_t)(bytes.at - header), file->stream);
    const FourierPlane plane = fourier_plane_new(&pool, grid->nx, grid->nz);
    const size_t size = grid->nz * grid->ny * (SIMSON_MARKERS + grid->nx * sizeof(double));
    unsigned char *records = POOL_NEW(&pool, size, unsigned char);
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++) {
        put_component(records, order, volume, c, &plane,
                      1 / (unit_speed(&settings->flow) * (double)volume_area(volume)));
        fwrite(records, 1, size, file->stream);
    }
    return replacement_commit(file);
}
