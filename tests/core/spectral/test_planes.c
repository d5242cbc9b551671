#include "tests/support/flows.h"

enum { FIELDS = 2 };

/* Values are [pair][field][z][2 x + side]. */
typedef struct {
    Grid grid;
    Planes planes;
    Exchange exchange;
    FieldRange range;
    size_t points;
    double *seen;
    const double *given;
} Bench;

static void trade_chunk(void *context, const Chunk *chunk) {
    const Bench *bench = context;
    const MeshSize size = bench->planes.mesh.size;
    for (size_t f = 0; f < FIELDS; f++)
        for (size_t z = 0; z < chunk->rows; z++) {
            const size_t first =
                ((chunk->pair * FIELDS + f) * size.z + z) * 2 * size.x + chunk->first;
            double *values = chunk->field[f] + z * chunk->width;
            memcpy(bench->seen + first, values, chunk->used * sizeof(double));
            memcpy(values, bench->given + first, chunk->used * sizeof(double));
            for (size_t n = chunk->used; n < chunk->width; n++) {
                assert_true(values[n] == 0);
                values[n] = NAN;
            }
        }
}

/* Adds one mode's term to the sums for the values, and sums the given values for that mode. */
static void sum_mode(const Bench *bench, size_t b, size_t lane, const Lanes *modes, double *values,
                     Lanes *analysed) {
    const MeshSize size = bench->planes.mesh.size;
    const size_t x = bench->grid.block[b].first_x + lane, area = size.x * size.z;
    const double z = (double)bench->grid.block[b].harmonic_z;
    if (x >= bench->grid.count.modes_x || 2 * x >= size.x || 2 * fabs(z) >= (double)size.z)
        return;
    for (size_t point = 0; point < area; point++) {
        const size_t i = point % size.x, k = point / size.x;
        const double complex wave = cexp(2 * M_PI * I *
                                         ((double)(x * i % size.x) / (double)size.x +
                                          fmod(z * (double)k, (double)size.z) / (double)size.z));
        for (size_t plane = 0; plane < range_planes(bench->range); plane++) {
            const size_t side = plane % 2, f = plane / 2 % FIELDS, pair = plane / 2 / FIELDS;
            const size_t even = (b * bench->range.pairs + pair) * PARITIES * FIELDS + f;
            const size_t odd = even + FIELDS, n = ((pair * FIELDS + f) * area + point) * 2 + side;
            const double sign = side == WALL_UPPER ? 1 : -1;
            values[n] += (x > 0 ? 2 : 1) *
                         creal((modes[even].mode[lane] + sign * modes[odd].mode[lane]) * wave);
            const double complex term = bench->given[n] * conj(wave) / (double)area;
            analysed[even].mode[lane] += term;
            analysed[odd].mode[lane] += sign * term;
        }
    }
}

static void check_sweep(MeshSize grid_size, MeshSize size) {
    const SolverSettings settings =
        example_settings(CHANNEL, grid_size.x, grid_size.y, grid_size.z);
    Bench bench = {.grid = grid_new(scratch_pool(), &settings.grid)};
    bench.planes = planes_new(scratch_pool(), &bench.grid, size, FIELDS);
    bench.range = (FieldRange){bench.planes.mesh.pairs, 0, FIELDS, FIELDS};
    bench.exchange = exchange_new(scratch_pool(), &bench.grid, bench.range.pairs, FIELDS);
    const size_t planes = range_planes(bench.range), lanes = bench.grid.own.count * planes;
    bench.points = planes * size.x * size.z;
    bench.seen = NEW(bench.points, double);
    bench.given = random_values(bench.points, 1);

    const Lanes *modes = random_modes(&bench.grid, planes, 2, 1);
    double *values = NEW(bench.points, double);
    Lanes *analysed = NEW(lanes, Lanes);
    for (size_t n = 0; n < bench.grid.own.count * BLOCK_MODES; n++)
        sum_mode(&bench, n / BLOCK_MODES, n % BLOCK_MODES, modes, values, analysed);
    /* The second sweep finds whatever the first has left in the padding. */
    for (size_t sweep = 0; sweep < 2; sweep++) {
        exchange_put(&bench.exchange, bench.range, modes);
        planes_apply(
            &bench.planes, &bench.exchange,
            &(PlaneKernel){
                .inputs = FIELDS, .outputs = FIELDS, .apply = trade_chunk, .context = &bench});
        assert_below(largest_difference(bench.points, bench.seen, values), 1e-12);
        assert_below(largest_difference(lanes * LANE_COUNT,
                                        (double *)exchange_get(&bench.exchange, bench.range),
                                        (double *)analysed),
                     1e-14);
    }
}

static const MeshSize GRIDS[] = {{16, 7, 8}, {7, 6, 5},  {1, 7, 6},  {20, 6, 1},  {1, 6, 1},
                                 {2, 7, 2},  {17, 7, 3}, {34, 6, 4}, {48, 6, 10}, {200, 6, 3}};

TEST(plain_meshes_match_direct_sums) {
    for (size_t n = 0; n < COUNT(GRIDS); n++)
        check_sweep(GRIDS[n], GRIDS[n]);
}

TEST(padded_meshes_match_direct_sums) {
    for (size_t n = 0; n < COUNT(GRIDS); n++) {
        const GridSettings grid = {
            .nx = GRIDS[n].x, .ny = GRIDS[n].y, .nz = GRIDS[n].z, .dealias_y = true};
        check_sweep(GRIDS[n], mesh_size_dealiased(&grid));
    }
}

TEST(coarse_and_mixed_meshes_match_direct_sums) {
    const MeshSize meshes[] = {{7, 4, 5}, {16, 9, 8}, {20, 5, 1}, {1, 6, 15}, {51, 7, 3}};
    for (size_t n = 0; n < COUNT(meshes); n++)
        check_sweep((MeshSize){36, 7, 8}, meshes[n]);
}

/* Every radix, alone and with twiddles, in one pass and in several. */
TEST(every_size_in_z_matches_direct_sums) {
    const size_t large[] = {77, 96, 120, 128, 144, 192, 256, 384};
    for (size_t nz = 2; nz <= 50; nz++)
        check_sweep((MeshSize){3, 5, nz}, (MeshSize){3, 2, nz});
    for (size_t n = 0; n < COUNT(large); n++)
        check_sweep((MeshSize){3, 5, large[n]}, (MeshSize){3, 2, large[n]});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_size_in_z_matches_direct_sums),
        cmocka_unit_test(plain_meshes_match_direct_sums),
        cmocka_unit_test(padded_meshes_match_direct_sums),
        cmocka_unit_test(coarse_and_mixed_meshes_match_direct_sums),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
