#include "core/flow/free_stream.h"

#include "core/spectral/fourier.h"
#include "core/spectral/polynomial.h"

/* Parts of the fringe's length: where the lid's return flow starts to fade, and over how much. So
 * its pressure field has died away at the inflow. */
static const double RETURN_FADES = 0.6, RETURN_FADING = 0.3;
/* Likewise: the centres of the two Gaussians that return the wall's net flux, and their width. */
static const double WALL_RETURN_CENTRES[] = {0.35, 0.68}, WALL_RETURN_WIDTH = 0.11;

static double interpolated(const Curve *curve, double x) {
    const Stencil stencil = local_interpolation(curve->count, curve->x, x);
    return dot(stencil.count, stencil.weight, curve->values + stencil.first);
}

/* Beyond its ends the curve keeps its slope, and levels off within the reach. */
static double continued(const Curve *curve, double reach, double x) {
    const double end = fmax(curve->x[0], fmin(x, curve->x[curve->count - 1]));
    if (end == x)
        return interpolated(curve, x);
    const double step = copysign(1e-4 * reach, x - end), value = interpolated(curve, end);
    return value +
           (value - interpolated(curve, end - step)) / step * reach * tanh((x - end) / reach);
}

double curve_periodic(const Curve *curve, const FringeSettings *fringe, double lx, double x) {
    const double blend = fringe_blend(fringe, lx, x), here = continued(curve, fringe->fall, x);
    return blend > 0 ? here + blend * (continued(curve, fringe->fall, x - lx) - here) : here;
}

/* The return flow follows the damping, which keeps it stable however coarse the grid. */
void free_stream_flow_rate(const Curve *v, const FringeSettings *fringe, const GridSettings *grid,
                           double *rate) {
    SCRATCH_POOL(pool);
    const size_t nx = grid->nx, modes = highest_harmonic(nx) + 1;
    const FringeSettings shape = {1, fringe->length, fringe->rise, fringe->fall};
    double *back = POOL_NEW(&pool, nx, double), flux = 0, area = 0;
    double complex *harmonics = POOL_NEW(&pool, modes, double complex);
    for (size_t i = 0; i < nx; i++) {
        const double x = grid->lx * (double)i / (double)nx;
        const double part = 1 + (x - grid->lx) / fringe->length;
        flux += rate[i] = curve_periodic(v, fringe, grid->lx, x);
        area += back[i] = fringe_damping(&shape, grid->lx, x) *
                          (1 - smooth_step((part - RETURN_FADES) / RETURN_FADING));
    }
    for (size_t i = 0; area > 0 && i < nx; i++)
        rate[i] -= flux / area * back[i];
    fourier_analyse(nx, rate, harmonics);
    harmonics[0] = 0;
    for (size_t k = 1; k < modes; k++) {
        harmonics[k] *= I * grid->lx / (2 * M_PI * (double)k);
        harmonics[0] -= 2 * creal(harmonics[k]);
    }
    fourier_synthesise(modes, harmonics, nx, rate);
}

/* The damping acts on what is missing of the flow rate, and would turn its integral into a change
 * of U_inf. So the first Gaussian returns more than the flux, and the second takes the excess,
 * which makes that integral zero. */
double complex free_stream_return(const FringeSettings *fringe, double lx, size_t harmonic) {
    enum { POINTS = 200 };
    const FringeSettings shape = {1, fringe->length, fringe->rise, fringe->fall};
    const double k = 2 * M_PI * (double)harmonic * fringe->length / lx;
    double missing[2] = {0};
    double complex gaussian[2];
    for (size_t g = 0; g < 2; g++) {
        gaussian[g] =
            cexp(-square(k * WALL_RETURN_WIDTH / 2) - I * k * (WALL_RETURN_CENTRES[g] - 1));
        for (size_t i = 0; i < POINTS; i++) {
            const double part = ((double)i + 0.5) / POINTS;
            missing[g] += fringe_damping(&shape, fringe->length, part * fringe->length) *
                          erfc((part - WALL_RETURN_CENTRES[g]) / WALL_RETURN_WIDTH);
        }
    }
    return (missing[1] * gaussian[0] - missing[0] * gaussian[1]) / (missing[1] - missing[0]);
}
