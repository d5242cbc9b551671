/* The lines of each kz are transformed in x first, which skips the padding in z. Then one chunk at
 * a time goes through the transform in z, the kernel, and back, within the first cache. */
#include "core/spectral/planes.h"

#include <omp.h>
#include <stdlib.h>

#include "core/spectral/pass.h"
#include "core/support/clock.h"
#include "core/support/numbers.h"

static void destroy_plan(void *plan) {
    fftw_destroy_plan(plan);
}

fftw_plan plan_keep(Pool *pool, fftw_plan plan) {
    pool_defer(pool, destroy_plan, plan);
    return plan;
}

/* Threads share a pair if each then has so many points of a plane, against the cost of waiting for
 * one another; and if they would otherwise be busy for less than this part of the time. */
enum { LEAST_SHARED_POINTS = 8192 };
static const double LEAST_BUSY = 0.8;
/* The parts in which a rank's pairs travel, if some go to another machine. */
enum { ROUNDS = 4 };

/* There are no more mixed lines than pairs. */
static PlaneWork work_new(Pool *pool, const Planes *planes, size_t fields, size_t thread) {
    const size_t stride = line_stride(planes->mesh.size.x), rows = kept_rows(planes);
    return (PlaneWork){
        .mixed = POOL_ROOM(pool,
                           thread < planes->mesh.own.count
                               ? (fields * (rows + SPANWISE_SPARE_ROWS) + 1) * vector_stride(planes)
                               : 0,
                           Vector),
        .padded = POOL_NEW(pool, fields * SIGNS * stride, double complex),
        .spectra = POOL_NEW(pool, fields * SIGNS * stride, double complex),
        .blocks = POOL_NEW(pool, rows * planes->tiles, Lanes *),
        .chunks = POOL_NEW(pool, (fields + 2) * chunk_stride(planes), Vector),
        .fields = fields};
}

/* Planning overwrites the arrays, so it gets arrays of its own. */
static fftw_plan plan_line(Pool *pool, size_t points, int sign) {
    if (pool->counts)
        return NULL;
    SCRATCH_POOL(scratch);
    fftw_plan plan =
        fftw_plan_dft_1d((int)points, POOL_NEW(&scratch, points, double complex),
                         POOL_NEW(&scratch, points, double complex), sign, FFTW_MEASURE);
    return plan_keep(pool, plan);
}

void planes_measure(size_t points) {
    SCRATCH_POOL(pool);
    char *own = NULL;
    if (team_is_root()) {
        plan_line(&pool, points, FFTW_BACKWARD);
        plan_line(&pool, points, FFTW_FORWARD);
        own = team_size() > 1 ? fftw_export_wisdom_to_string() : NULL;
    }
    size_t size = own ? strlen(own) : 0;
    team_broadcast(&size, sizeof size);
    char *wisdom = own ? own : POOL_NEW(&pool, size + 1, char);
    team_broadcast(wisdom, size);
    if (!own && size > 0)
        fftw_import_wisdom_from_string(wisdom);
    free(own);
}

Planes planes_new(Pool *pool, const Grid *grid, MeshSize size, size_t fields) {
    return planes_of_band(pool, grid, size, fields,
                          highest_harmonic(size_min(size.x, grid->settings.nx)),
                          highest_harmonic(size_min(size.z, grid->settings.nz)));
}

Planes planes_of_band(Pool *pool, const Grid *grid, MeshSize size, size_t fields, size_t kept_x,
                      size_t kept_z) {
    if (!pool->counts)
        planes_measure(size.x);
    Planes planes = {.grid = grid,
                     .mesh = mesh_new(pool, grid, size),
                     .kept_x = kept_x,
                     .kept_z = kept_z,
                     .x_to_physical = plan_line(pool, size.x, FFTW_BACKWARD),
                     .x_to_spectral = plan_line(pool, size.x, FFTW_FORWARD),
                     .work = POOL_NEW(pool, grid->threads, PlaneWork)};
    planes.tiles = planes.kept_x / BLOCK_MODES + 1;
    planes.kx = POOL_NEW(pool, planes.tiles, Lanes);
    for (size_t k = 0; k <= planes.kept_x; k++)
        planes.kx[k / BLOCK_MODES].mode[k % BLOCK_MODES] =
            2 * M_PI * (double)k / grid->settings.lx * (1 + I);
    planes.z_to_physical =
        spanwise_to_physical(pool, size.z, planes.kept_z, vector_stride(&planes));
    planes.z_to_spectral =
        spanwise_to_spectral(pool, size.z, planes.kept_z, vector_stride(&planes));
    for (size_t t = 0; t < grid->threads; t++)
        planes.work[t] = work_new(pool, &planes, fields, t);
    return planes;
}

static Chunk chunk_new(const Pass *pass, size_t width) {
    const Planes *planes = pass->planes;
    const size_t rows = planes->mesh.size.z;
    Chunk chunk = {.pair = pass->pair,
                   .own_pair = pass->pair - planes->mesh.own.first,
                   .width = width,
                   .rows = rows,
                   .line_length = planes_line_length(planes->mesh.size.x)};
    for (size_t f = 0; f < pass->work->fields; f++)
        chunk.field[f] = (double *)(rows > 1 ? pass->work->chunks + f * chunk_stride(planes)
                                             : mixed_line(planes, pass->work, f, 0));
    return chunk;
}

/* The padding of a line holds what an earlier kernel left there. */
static void clear_padding(const Pass *pass) {
    const Planes *planes = pass->planes;
    const size_t used = 2 * planes->mesh.size.x,
                 length = ceil_divide(used, VECTOR_WIDTH) * VECTOR_WIDTH;
    for (size_t f = 0; f < pass->kernel->inputs && used < length; f++)
        for (size_t row = 0; row < kept_rows(planes); row++)
            memset((double *)mixed_line(planes, pass->work, f, row) + used, 0,
                   (length - used) * sizeof(double));
}

INLINE void prefetch_chunk(const Planes *planes, const Vector *first) {
    const size_t stride = vector_stride(planes);
    for (size_t row = 0; row < kept_rows(planes); row++)
        __builtin_prefetch(first + row * stride + CACHE_LINE_VECTORS, 0, 2);
}

static void sweep_chunks(const Pass *pass) {
    const Planes *planes = pass->planes;
    const PlaneKernel *kernel = pass->kernel;
    const PlaneWork *work = pass->work;
    const size_t values = 2 * planes->mesh.size.x;
    Vector *scratch = work->chunks + work->fields * chunk_stride(planes);
    Chunk chunk = chunk_new(pass, VECTOR_WIDTH);
    const Share own = pass_share(pass, ceil_divide(values, VECTOR_WIDTH));
    for (size_t j = own.first; j < own.first + own.count; j++) {
        chunk.first = j * VECTOR_WIDTH;
        const bool early = chunk.first < kernel->late.first;
        const size_t inputs = kernel->inputs - (early ? kernel->late.inputs : 0);
        const size_t outputs = kernel->outputs - (early ? kernel->late.outputs : 0);
        chunk.used = size_min(VECTOR_WIDTH, values - chunk.first);
        for (size_t f = 0; f < inputs; f++) {
            const Vector *first = mixed_line(planes, work, f, 0) + j;
            spanwise_apply(&planes->z_to_physical, first, chunk_field(&chunk, f), scratch);
            prefetch_chunk(planes, first);
        }
        kernel->apply(kernel->context, &chunk);
        for (size_t f = 0; f < outputs; f++) {
            Vector *first = mixed_line(planes, work, f, 0) + j;
            spanwise_apply(&planes->z_to_spectral, chunk_field(&chunk, f), first, scratch);
            if (f >= inputs)
                prefetch_chunk(planes, first);
        }
    }
}

/* With one point in z there is nothing to transform, and the whole line is one chunk. */
static void transform_line(const Pass *pass) {
    const Planes *planes = pass->planes;
    Chunk chunk =
        chunk_new(pass, ceil_divide(2 * planes->mesh.size.x, VECTOR_WIDTH) * VECTOR_WIDTH);
    chunk.used = 2 * planes->mesh.size.x;
    pass->kernel->apply(pass->kernel->context, &chunk);
}

static void meet_in_pair(const Pass *pass) {
    if (pass->parts > 1) {
#pragma omp barrier
    }
}

static void transform_pair(const Pass *pass) {
    streamwise_to_physical(pass);
    meet_in_pair(pass);
    if (pass->part + 1 == pass->parts) { /* which has the last chunk */
        clear_padding(pass);
        streamwise_clear_higher(pass);
    }
    if (pass->planes->mesh.size.z > 1)
        sweep_chunks(pass);
    else
        transform_line(pass);
    meet_in_pair(pass);
    streamwise_to_spectral(pass);
    meet_in_pair(pass);
}

/* Of so many pairs, those that are left over when each thread has had as many as the others. */
static size_t shared_pairs(const Planes *planes, const PlaneKernel *kernel, size_t pairs,
                           size_t threads) {
    const MeshSize size = planes->mesh.size;
    const size_t rest = pairs % threads;
    return kernel->concurrent && size.z > 1 && size.x * size.z >= LEAST_SHARED_POINTS * threads &&
                   (double)rest < LEAST_BUSY * (double)threads
               ? rest
               : 0;
}

static void transform_pairs(const Planes *planes, const Exchange *exchange,
                            const PlaneKernel *kernel, Share pairs) {
#pragma omp parallel num_threads(kernel->in_order ? 1 : (int)planes->grid->threads)
    {
        const size_t thread = (size_t)omp_get_thread_num(), threads = (size_t)omp_get_num_threads();
        const size_t whole = pairs.count - shared_pairs(planes, kernel, pairs.count, threads);
        PlaneWork work = planes->work[thread];
        Pass pass = {planes, exchange, kernel, &work, .parts = 1};
#pragma omp for schedule(dynamic) nowait
        for (size_t j = 0; j < whole; j++) {
            work.mixed = planes->work[whole < threads ? j : thread].mixed;
            pass.pair = pairs.first + j;
            transform_pair(&pass);
            if (thread == 0 && kernel->concurrent)
                team_progress();
        }
        work.mixed = planes->work[0].mixed;
        pass = (Pass){planes, exchange, kernel, &work, pairs.first + whole, thread, threads};
        if (whole < pairs.count)
            meet_in_pair(&pass);
        for (; pass.pair < pairs.first + pairs.count; pass.pair++)
            transform_pair(&pass);
    }
}

/* While a part of the pairs is worked on, the next one comes and the last one goes back. */
void planes_apply(const Planes *planes, const Exchange *exchange, const PlaneKernel *kernel) {
    const Mesh *mesh = &planes->mesh;
    const size_t inputs = exchanged_count(&kernel->before, kernel->inputs),
                 outputs = exchanged_count(&kernel->after, kernel->outputs);
    const size_t rounds = kernel->concurrent ? exchange_rounds(exchange, mesh, ROUNDS) : 1;
    double time = clock_now();
    exchange_post(exchange, mesh, inputs, TO_PLANES, (Round){0, rounds});
    team_wait();
    team_meet();
    for (size_t r = 0; r < rounds; r++) {
        if (r + 1 < rounds)
            exchange_post(exchange, mesh, inputs, TO_PLANES, (Round){r + 1, rounds});
        if (r > 0)
            exchange_post(exchange, mesh, outputs, TO_MODES, (Round){r - 1, rounds});
        time = clock_charge(PHASE_EXCHANGE, time);
        transform_pairs(planes, exchange, kernel, exchange_round(mesh->own, (Round){r, rounds}));
        if (kernel->finish && r + 1 == rounds)
            kernel->finish(kernel->context);
        time = clock_charge(PHASE_PLANES, time);
        team_wait();
    }
    exchange_post(exchange, mesh, outputs, TO_MODES, (Round){rounds - 1, rounds});
    team_wait();
    team_meet();
    clock_charge(PHASE_EXCHANGE, time);
}
