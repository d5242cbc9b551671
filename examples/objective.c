/* An objective of one's own: the energy of the streaks alone,
 *   D = (1/2) integral of s^2 dV,  with s the mean of u over x less its mean over x and z.
 *
 *   cc objective.c $(pkg-config --cflags --libs shearwater) -o objective
 *   shearwater new demo
 *   ./objective demo.ini streaks.nc [section.key=value ...]
 *   shearwater run demo.ini --set control.file=streaks.nc
 */
#include <shearwater.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    size_t nx, ny, nz;
    double *dx, *dy, *dz; /* quadrature weights */
} Box;

static double mean(const double *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return sum / (double)count;
}

/* u is the first of the three components. As s has no mean over z, dD/du = s dx dy dz. */
static int streak_energy(void *context, double time, const double *u, double *value,
                         double *gradient) {
    const Box *box = context;
    (void)time;
    for (size_t j = 0; j < box->ny; j++) {
        double plane_mean = 0;
        for (size_t k = 0; k < box->nz; k++)
            plane_mean += mean(u + (k * box->ny + j) * box->nx, box->nx) / (double)box->nz;
        for (size_t k = 0; k < box->nz; k++) {
            const size_t line = (k * box->ny + j) * box->nx;
            const double streak = mean(u + line, box->nx) - plane_mean;
            for (size_t i = 0; i < box->nx; i++) {
                const double volume = box->dx[i] * box->dy[j] * box->dz[k];
                *value += streak * streak * volume / 2;
                if (gradient)
                    gradient[line + i] = streak * volume;
            }
        }
    }
    return 0;
}

static double *new_array(size_t count) {
    double *array = calloc(count, sizeof *array);
    if (!array)
        exit(SHEARWATER_RESOURCE);
    return array;
}

static double *weights(const Shearwater *flow, int axis, size_t *count) {
    *count = shearwater_axis(flow, axis, NULL, NULL);
    double *array = new_array(*count);
    shearwater_axis(flow, axis, NULL, array);
    return array;
}

static void check(ShearwaterStatus status) {
    if (status == SHEARWATER_OK)
        return;
    fprintf(stderr, "%s\n", shearwater_error());
    exit((int)status);
}

int main(int count, char **words) {
    if (count < 3) {
        fprintf(stderr, "usage: %s CASE.ini CONTROL.nc [section.key=value ...]\n", words[0]);
        return SHEARWATER_BAD_INPUT;
    }
    Shearwater *flow = NULL;
    check(shearwater_open(words[1], (const char *const *)words + 3, SHEARWATER_OPTIMIZE, &flow));
    Box box;
    box.dx = weights(flow, 0, &box.nx);
    box.dy = weights(flow, 1, &box.ny);
    box.dz = weights(flow, 2, &box.nz);
    check(shearwater_set_objective(flow, streak_energy, &box));

    double *control = new_array(shearwater_control_size(flow)), first = 0, best = 0;
    check(shearwater_first_guess(flow, control, NULL, NULL));
    check(shearwater_evaluate(flow, control, &first, NULL));
    check(shearwater_optimize(flow, control, &best));
    check(shearwater_write_control(flow, control, words[2]));
    printf("objective_first_guess %.12g\nobjective_final %.12g\n", first, best);

    shearwater_close(flow);
    free(control);
    free(box.dx);
    free(box.dy);
    free(box.dz);
    return 0;
}
