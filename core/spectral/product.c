#include "core/spectral/product.h"

#include "core/support/numbers.h"

#ifdef SHEARWATER_BLAS_PRODUCT
#include <cblas.h>

void lanes_product(const RealMatrix *matrix, size_t width, const Lanes *in, size_t in_stride,
                   Lanes *out, size_t out_stride, const Lookahead *ahead) {
    (void)ahead;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)matrix->rows,
                (int)(width * LANE_COUNT), (int)matrix->columns, 1, matrix->at,
                (int)matrix->columns, in->at, (int)(in_stride * LANE_COUNT), 0, out->at,
                (int)(out_stride * LANE_COUNT));
}

const char *lanes_product_kernel(void) {
    return "dgemm";
}

#else
/* The matrices are so small that dgemm spends much of its time packing them. Here the operands
 * are used where they lie, and a tile of the result stays in registers. */
#if VECTOR_WIDTH == 8
enum { TILE_ROWS = 11, TILE_VECTORS = 2 };
#else
enum { TILE_ROWS = 6, TILE_VECTORS = 2 };
#endif

typedef struct {
    Lookahead left;
    size_t quota[LOOKAHEAD_REGIONS]; /* rows for each tile */
} Fetcher;

static void fetch_some(Fetcher *fetcher) {
    for (size_t r = 0; r < LOOKAHEAD_REGIONS; r++) {
        Region *region = &fetcher->left.region[r];
        const size_t rows = size_min(fetcher->quota[r], region->rows);
        for (size_t i = 0; i < rows; i++)
            lanes_prefetch(region->width, region->first + i * region->stride);
        region->rows -= rows;
        if (region->rows > 0)
            region->first += rows * region->stride;
    }
}

typedef struct {
    Fetcher *fetcher;
    const double *matrix;
    size_t depth;
    const Vector *in;
    Vector *out;
    size_t in_stride, out_stride, vectors, parts;
} Panel;

/* A tile of so many rows, and of the two vectors at first and gap further on. */
INLINE void multiply_tile(size_t rows, Panel panel, size_t first, size_t gap) {
    Vector sum[TILE_ROWS][TILE_VECTORS];
#pragma GCC unroll 16
    for (size_t i = 0; i < rows; i++)
        for (size_t v = 0; v < TILE_VECTORS; v++) {
            sum[i][v] = (Vector){0};
            __builtin_prefetch(&panel.out[i * panel.out_stride + first + v * gap], 1);
        }
    for (size_t j = 0; j < panel.depth; j++) {
#pragma GCC unroll 16
        for (size_t i = 0; i < rows; i++)
            for (size_t v = 0; v < TILE_VECTORS; v++)
                sum[i][v] += panel.matrix[i * panel.depth + j] *
                             panel.in[j * panel.in_stride + first + v * gap];
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < rows; i++)
        for (size_t v = 0; v < TILE_VECTORS; v++)
            panel.out[i * panel.out_stride + first + v * gap] = sum[i][v];
}

/* A grid with few modes in x leaves most vectors zero, and a tile then pairs those in use. */
INLINE void multiply_panel(size_t rows, Panel panel) {
    for (size_t first = 0; panel.parts == LANE_PARTS && first < panel.vectors;
         first += TILE_VECTORS) {
        fetch_some(panel.fetcher);
        multiply_tile(rows, panel, first, 1);
    }
    for (size_t first = 0; panel.parts < LANE_PARTS && first < panel.vectors;
         first += (size_t)TILE_VECTORS * LANE_PARTS) {
        const size_t gap = first + LANE_PARTS < panel.vectors ? LANE_PARTS : 0;
        for (size_t part = 0; part < panel.parts; part++)
            multiply_tile(rows, panel, first + part, gap);
    }
}

/* Each size is compiled on its own, so that the sums are registers. */
static size_t multiply_rows(size_t left, Panel panel) {
    if (left >= TILE_ROWS && left != TILE_ROWS + 1)
        return multiply_panel(TILE_ROWS, panel), TILE_ROWS;
    if (left >= 6 && left != 7)
        return multiply_panel(6, panel), 6;
    if (left >= 4)
        return multiply_panel(4, panel), 4;
    if (left == 3)
        return multiply_panel(3, panel), 3;
    if (left == 2)
        return multiply_panel(2, panel), 2;
    return multiply_panel(1, panel), 1;
}

void lanes_product(const RealMatrix *matrix, size_t width, const Lanes *in, size_t in_stride,
                   Lanes *out, size_t out_stride, const Lookahead *ahead) {
    Fetcher fetcher = {0};
    if (ahead)
        fetcher.left = *ahead;
    const size_t tiles = ceil_divide(matrix->rows, TILE_ROWS) * width * LANE_PARTS / TILE_VECTORS;
    for (size_t r = 0; r < LOOKAHEAD_REGIONS; r++)
        fetcher.quota[r] = ceil_divide(fetcher.left.region[r].rows, tiles);
    for (size_t row = 0; row < matrix->rows && matrix->parts < LANE_PARTS; row++)
        for (size_t f = 0; f < width; f++)
            FOR_LANES (l)
                out[row * out_stride + f].part[l] = (Vector){0};
    for (size_t row = 0; row < matrix->rows;)
        row +=
            multiply_rows(matrix->rows - row, (Panel){.matrix = matrix->at + row * matrix->columns,
                                                      .depth = matrix->columns,
                                                      .in = in->part,
                                                      .out = out[row * out_stride].part,
                                                      .in_stride = in_stride * LANE_PARTS,
                                                      .out_stride = out_stride * LANE_PARTS,
                                                      .vectors = width * LANE_PARTS,
                                                      .parts = matrix->parts,
                                                      .fetcher = &fetcher});
}

const char *lanes_product_kernel(void) {
    return VECTOR_WIDTH == 8 ? "builtin, 512 bits"
                             : (VECTOR_WIDTH == 4 ? "builtin, 256 bits" : "builtin, 128 bits");
}
#endif
