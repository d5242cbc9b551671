/* A law's stress solves F = U(stress, inputs) - velocity = 0, where U at the matching height is an
 * explicit quadrature. So d stress = -(dF/d stress)^-1 dF/d inputs. The partial derivatives of U
 * are central differences, good to 1e-10. Their step is short, as some laws have kinks. */
#include "adjoint/terms/wall_model/law.h"

#include "core/support/numbers.h"

static const double STEP = 1e-6;

/* Of U by one value of the input or the stress, whose vector has this size. */
static void differentiate(WallLaw law, const WallLawInput *input, const double *stress,
                          double *value, double size, double slope[2]) {
    const double middle = *value, step = STEP * size;
    double velocity[2][2];
    for (size_t side = 0; side < 2; side++) {
        *value = middle + (side ? step : -step);
        wall_law_velocity(law, input, stress, input->height, velocity[side]);
    }
    *value = middle;
    for (size_t a = 0; a < 2; a++)
        slope[a] = (velocity[1][a] - velocity[0][a]) / (2 * step);
}

static double size_or(const double vector[2], double otherwise) {
    const double size = hypot(vector[0], vector[1]);
    return size > 0 ? size : otherwise;
}

static bool profile_depends_on(WallLaw law, size_t vector) {
    return law == WALL_LAW_HICKEL_VELOCITY ||
           (vector == 1 && law != WALL_LAW_LOG && law != WALL_LAW_EQUILIBRIUM);
}

WallLawSlopes wall_law_slopes(WallLaw law, const WallLawInput *input) {
    const WallLawResult result = wall_law_solve(law, input, NULL);
    WallLawSlopes slopes = {.stress = {result.stress[0], result.stress[1]}};
    WallLawInput moved = *input;
    double *const vectors[] = {moved.velocity, moved.pressure_gradient, moved.convection};
    const double stress = size_or(slopes.stress, square(input->viscosity / input->height));
    double by_stress[2][2];
    for (size_t b = 0; b < 2; b++)
        differentiate(law, &moved, slopes.stress, &slopes.stress[b], stress, by_stress[b]);
    const double determinant =
        by_stress[0][0] * by_stress[1][1] - by_stress[0][1] * by_stress[1][0];
    for (size_t k = 0; k < LAW_INPUTS && determinant != 0; k++) {
        double *vector = vectors[k / 2], by_input[2] = {0, 0};
        if (profile_depends_on(law, k / 2))
            differentiate(law, &moved, slopes.stress, &vector[k % 2],
                          size_or(vector, k < 2 ? sqrt(stress) : stress / input->height), by_input);
        if (k < 2)
            by_input[k] -= 1;
        slopes.slope[0][k] =
            (by_stress[1][0] * by_input[1] - by_stress[1][1] * by_input[0]) / determinant;
        slopes.slope[1][k] =
            (by_stress[0][1] * by_input[0] - by_stress[0][0] * by_input[1]) / determinant;
    }
    return slopes;
}
