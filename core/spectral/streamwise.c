/* The lower plane A and the upper plane B of a pair are transformed together as A + iB. Its modes
 * (kx >= 0, kz) are those of P = A + iB, and its modes (-kx, -kz) are the conjugates of
 * Q = A - iB. So a row of blocks fills the start of its own line, and the end of that of -kz. */
#include "core/spectral/pass.h"
#include "core/support/numbers.h"

static void locate_blocks(const Pass *pass, size_t fields) {
    const Planes *planes = pass->planes;
    const ModeCounts count = planes->grid->count;
    for (long m = -(long)planes->kept_z; m <= (long)planes->kept_z; m++) {
        Lanes **blocks = pass->work->blocks + harmonic_index(m, kept_rows(planes)) * planes->tiles;
        const size_t first = harmonic_index(m, count.modes_z) * count.tiles;
        for (size_t tile = 0; tile < planes->tiles; tile++)
            blocks[tile] =
                exchange_block(pass->exchange, &planes->mesh, pass->pair, first + tile, fields);
    }
}

/* A row of blocks, and the two ends of lines that it meets in field 0. */
typedef struct {
    size_t index;
    double kz;
    Lanes *const *blocks, *const *ahead; /* the latter come next */
    double complex *start, *end;
} Row;

static size_t field_stride(const Planes *planes) {
    return SIGNS * line_stride(planes->mesh.size.x);
}

static size_t sign_count(size_t harmonic) {
    return harmonic > 0 ? SIGNS : 1;
}

static Row row_at(const Pass *pass, size_t harmonic, size_t sign, double complex *lines) {
    const Planes *planes = pass->planes;
    const size_t points = planes->mesh.size.x, stride = line_stride(points);
    const long direction = sign == 0 ? 1 : -1, next = (long)size_min(harmonic + 1, planes->kept_z);
    const size_t index = harmonic_index(direction * (long)harmonic, kept_rows(planes));
    return (Row){.index = index,
                 .kz = 2 * M_PI * (double)direction * (double)harmonic / planes->grid->settings.lz,
                 .blocks = pass->work->blocks + index * planes->tiles,
                 .ahead = pass->work->blocks +
                          harmonic_index(direction * next, kept_rows(planes)) * planes->tiles,
                 .start = lines + sign * stride,
                 .end = lines + (sign_count(harmonic) - 1 - sign) * stride + points};
}

INLINE void mix(const Lanes *even, const Lanes *odd, Lanes *p, Lanes *q) {
    FOR_LANES (l) {
        const Vector lower = even->part[l] - odd->part[l];
        const Vector upper = times_i(even->part[l] + odd->part[l]);
        p->part[l] = lower + upper;
        q->part[l] = lower - upper;
    }
}

INLINE void unmix(double scale, const Lanes *p, const Lanes *q, Lanes *even, Lanes *odd) {
    FOR_LANES (l) {
        const Vector lower = scale * (p->part[l] + q->part[l]);
        const Vector upper = scale * times_i(q->part[l] - p->part[l]);
        even->part[l] = upper + lower;
        odd->part[l] = upper - lower;
    }
}

/* Writes so many modes of a tile: P up from start, and Q down from end. */
INLINE void put_tile(const Lanes *even, const Lanes *odd, size_t modes, double complex *start,
                     double complex *end) {
    if (modes >= BLOCK_MODES) {
        Lanes p, q;
        mix(even, odd, &p, &q);
        FOR_LANES (l) {
            vector_store(start + l * VECTOR_WIDTH / 2, p.part[l]);
            vector_store(end + 1 - (l + 1) * VECTOR_WIDTH / 2, mirrored(q.part[l]));
        }
        return;
    }
    Lanes p, q;
    mix(even, odd, &p, &q);
    for (size_t i = 0; i < modes; i++) {
        start[i] = p.mode[i];
        *(end - i) = conj(q.mode[i]);
    }
}

INLINE void get_tile(double scale, const double complex *start, const double complex *end,
                     size_t modes, Lanes *even, Lanes *odd) {
    if (modes >= BLOCK_MODES) {
        Lanes p, q;
        FOR_LANES (l) {
            p.part[l] = vector_load(start + l * VECTOR_WIDTH / 2);
            q.part[l] = mirrored(vector_load(end + 1 - (l + 1) * VECTOR_WIDTH / 2));
        }
        unmix(scale, &p, &q, even, odd);
        return;
    }
    FOR_LANES (l)
        even->part[l] = odd->part[l] = (Vector){0};
    for (size_t i = 0; i < modes; i++) {
        const double complex p = start[i], q = conj(*(end - i)), difference = q - p;
        const double complex lower = scale * (p + q),
                             upper = scale * (I * creal(difference) - cimag(difference));
        even->mode[i] = upper + lower;
        odd->mode[i] = upper - lower;
    }
}

static void gather_row(const Pass *pass, Row row) {
    const Planes *planes = pass->planes;
    const PlaneKernel *kernel = pass->kernel;
    const size_t modes = planes->kept_x + 1, fields = kernel->inputs, stride = field_stride(planes);
    Lanes mapped[PARITIES * PLANES_MAX_FIELDS];
    for (size_t tile = 0, k = 0; k < modes; tile++, k += BLOCK_MODES) {
        const Lanes *block = row.blocks[tile];
        for (size_t parity = 0; kernel->before.apply && parity < PARITIES; parity++)
            kernel->before.apply(kernel->context, &planes->kx[tile], row.kz,
                                 block + parity * kernel->before.exchanged,
                                 mapped + parity * fields);
        block = kernel->before.apply ? mapped : block;
        for (size_t f = 0; f < fields; f++)
            put_tile(block + f, block + fields + f, modes - k, row.start + f * stride + k,
                     row.end + f * stride - k);
    }
}

static void scatter_row(const Pass *pass, Row row) {
    const Planes *planes = pass->planes;
    const PlaneKernel *kernel = pass->kernel;
    const size_t modes = planes->kept_x + 1, fields = kernel->outputs,
                 stride = field_stride(planes);
    const double scale = 0.5 / (double)(planes->mesh.size.x * planes->mesh.size.z);
    Lanes unmapped[PARITIES * PLANES_MAX_FIELDS];
    for (size_t tile = 0, k = 0; k < modes; tile++, k += BLOCK_MODES) {
        Lanes *block = kernel->after.apply ? unmapped : row.blocks[tile];
        for (size_t f = 0; f < fields; f++)
            get_tile(scale, row.start + f * stride + k, row.end + f * stride - k, modes - k,
                     block + f, block + fields + f);
        for (size_t parity = 0; kernel->after.apply && parity < PARITIES; parity++)
            kernel->after.apply(kernel->context, &planes->kx[tile], row.kz, block + parity * fields,
                                row.blocks[tile] + parity * kernel->after.exchanged);
    }
}

/* Before each transform, a part of the blocks that come next. */
INLINE void prefetch_blocks(const Planes *planes, Lanes *const *blocks, size_t field,
                            size_t exchanged) {
    for (size_t tile = 0; field < exchanged && tile < planes->tiles; tile++)
        lanes_prefetch(PARITIES, blocks[tile] + PARITIES * field);
}

void streamwise_to_physical(const Pass *pass) {
    const Planes *planes = pass->planes;
    const size_t fields = pass->kernel->inputs,
                 exchanged = exchanged_count(&pass->kernel->before, fields);
    locate_blocks(pass, exchanged);
    const Share own = pass_share(pass, planes->kept_z + 1);
    for (size_t harmonic = own.first; harmonic < own.first + own.count; harmonic++) {
        Row rows[SIGNS];
        for (size_t s = 0; s < sign_count(harmonic); s++) {
            rows[s] = row_at(pass, harmonic, s, pass->work->padded);
            gather_row(pass, rows[s]);
        }
        for (size_t s = 0; s < sign_count(harmonic); s++)
            for (size_t f = 0; f < fields; f++) {
                double complex *line = rows[s].start + f * field_stride(planes);
                prefetch_blocks(planes, rows[s].ahead, f, exchanged);
                /* Only the Hermitian part of the kx = 0 column is a real field. */
                line[0] = 0.5 * (line[0] + line[planes->mesh.size.x]);
                fftw_execute_dft(
                    planes->x_to_physical, line,
                    (double complex *)mixed_line(planes, pass->work, f, rows[s].index));
            }
    }
}

void streamwise_clear_higher(const Pass *pass) {
    const Planes *planes = pass->planes;
    const ModeCounts count = planes->grid->count;
    const size_t exchanged = exchanged_count(&pass->kernel->after, pass->kernel->outputs);
    if (planes->tiles < count.tiles || kept_rows(planes) < count.modes_z)
        for (size_t b = 0; b < count.blocks; b++)
            lanes_clear(PARITIES * exchanged,
                        exchange_block(pass->exchange, &planes->mesh, pass->pair, b, exchanged));
}

void streamwise_to_spectral(const Pass *pass) {
    const Planes *planes = pass->planes;
    const PlaneKernel *kernel = pass->kernel;
    const size_t fields = kernel->outputs, exchanged = exchanged_count(&kernel->after, fields);
    locate_blocks(pass, exchanged);
    const Share own = pass_share(pass, planes->kept_z + 1);
    for (size_t harmonic = own.first; harmonic < own.first + own.count; harmonic++) {
        Row rows[SIGNS];
        for (size_t s = 0; s < sign_count(harmonic); s++) {
            rows[s] = row_at(pass, harmonic, s, pass->work->spectra);
            for (size_t f = 0; f < fields; f++) {
                double complex *line = rows[s].start + f * field_stride(planes);
                Vector *mixed = mixed_line(planes, pass->work, f, rows[s].index);
                prefetch_blocks(planes, rows[s].ahead, f, exchanged);
                if (f + kernel->late.outputs >= fields)
                    memset(mixed, 0, kernel->late.first * sizeof(double));
                fftw_execute_dft(planes->x_to_spectral, (double complex *)mixed, line);
                line[planes->mesh.size.x] = line[0];
            }
        }
        for (size_t s = 0; s < sign_count(harmonic); s++)
            scatter_row(pass, rows[s]);
    }
}
