/* Let a be the transposed projection of a mode's gain: a test function whose product with a state,
 * in the mass form, is that gain's. As a is clamped, the mean of a' p' + k^2 a p is that of
 * (k^2 a - a'') p, which gives the kernel on p. The kernel on q is a itself. */
#include "control/feedback/kernel.h"

#include "adjoint/spectral/factor.h"
#include "core/spectral/polynomial.h"
#include "core/step/implicit.h"

typedef struct {
    const GridSettings *grid;
    const FlowSettings *flow;
    Variable variable;
    Basis basis;
    double *values, *curvatures; /* [point][function] */
    Factor factor;
    Lanes *column;
} Representer;

static void representer_init(Pool *pool, Representer *work) {
    const size_t ny = work->grid->ny;
    const bool clamped = work->variable == VARIABLE_P;
    work->basis =
        basis_new(pool, clamped ? BASIS_CLAMPED : BASIS_DIRICHLET, ny, work->grid->height);
    work->values = POOL_NEW(pool, ny * ny, double);
    work->curvatures = POOL_NEW(pool, ny * ny, double);
    work->column = factor_column_new(pool, ny);
    factor_init(pool, ny, &work->factor);
    for (size_t j = 0; j < ny; j++) {
        basis_values(&work->basis, 0, chebyshev_point(ny, j), work->values + j * ny);
        if (clamped)
            basis_values(&work->basis, 2, chebyshev_point(ny, j), work->curvatures + j * ny);
    }
}

/* The kernel of one mode on v or eta, at the points in y, stride apart. */
static void represent(Representer *work, double k, const double complex *gain,
                      double complex *kernel, size_t stride) {
    const size_t ny = work->grid->ny;
    Block modes = {0};
    for (size_t i = 0; i < LANE_COUNT; i++) {
        modes.k.at[i] = k;
        modes.k2.at[i] = k * k;
    }
    for (size_t n = 0; n < ny; n++)
        work->column[n].mode[0] = gain[n];
    implicit_factor_modes(work->flow, &work->basis, &modes, work->variable, 0, &work->factor);
    factor_solve_transpose(&work->factor, (Lanes[BASIS_MAX_BOUNDARY]){0}, work->column);
    const double weight = work->variable == VARIABLE_P ? k * k : 1;
    for (size_t j = 0; j < ny; j++) {
        double complex sum = 0;
        for (size_t n = work->basis.boundary; n < ny; n++)
            sum += work->column[n].mode[0] *
                   (weight * work->values[j * ny + n] - work->curvatures[j * ny + n]);
        kernel[j * stride] = conj(sum) / (k * work->grid->lx * work->grid->height * work->grid->lz);
    }
}

/* The same for a filter, whose rows are flows. */
static void evaluate(Representer *work, double k, const double complex *gain,
                     double complex *kernel, size_t stride) {
    const size_t ny = work->grid->ny;
    for (size_t j = 0; j < ny; j++)
        for (size_t n = 0; n < ny; n++)
            kernel[j * stride] +=
                k * gain[n] * work->values[j * ny + n] / (work->grid->lx * work->grid->lz);
}

void feedback_kernel(const GridSettings *grid, const FlowSettings *flow, GainKind kind,
                     Variable variable, const double complex *gains, double *kernel) {
    SCRATCH_POOL(pool);
    const ModeCounts count = mode_counts(grid);
    const size_t width = grid->nx / 2 + 1, plane = grid->nz * width;
    double complex *spectra = POOL_NEW(&pool, grid->ny * plane, double complex);
    const int sizes[] = {(int)grid->nz, (int)grid->nx};
    fftw_plan plan = plan_keep(&pool, fftw_plan_many_dft_c2r(2, sizes, (int)grid->ny, spectra, NULL,
                                                             1, (int)plane, kernel, NULL, 1,
                                                             sizes[0] * sizes[1], FFTW_ESTIMATE));
    Representer work = {.grid = grid, .flow = flow, .variable = variable};
    representer_init(&pool, &work);
    for (size_t mode = 1; mode < count.modes_z * count.modes_x; mode++) {
        const size_t x = mode % count.modes_x;
        const long z = row_harmonic(&count, mode / count.modes_x);
        (kind == GAINS_FILTER ? evaluate : represent)(
            &work, 2 * M_PI * hypot((double)x / grid->lx, (double)z / grid->lz),
            gains + (mode * VARIABLE_COUNT + variable) * grid->ny,
            spectra + harmonic_index(z, grid->nz) * width + x, plane);
    }
    fftw_execute(plan);
}
