#include "adjoint/spectral/averages.h"

void averages_to_lines(const Averages *averages) {
    const Mesh *mesh = averages->mesh;
    const size_t length = planes_line_length(mesh->size.x), step = averages->stations > 1;
    for (size_t n = 0; n < mesh->own.count * averages->count; n++)
        for (size_t side = 0; side < WALL_COUNT; side++) {
            const size_t plane = mesh_plane(mesh, mesh->own.first + n / averages->count, side);
            const double *mean =
                averages_profile(averages, n % averages->count) + plane * averages->stations;
            for (size_t i = 0; i < mesh->size.x; i++)
                averages->sums[n * length + 2 * i + side] = mean[i * step];
        }
}

void averages_clear(const Averages *averages) {
    const Mesh *mesh = averages->mesh;
    memset(averages->sums, 0,
           mesh->own.count * averages->count * planes_line_length(mesh->size.x) * sizeof(double));
}

/* A station is a part of its plane, and the middle plane is both planes of its pair. */
static double station_share(const Averages *averages, size_t entry) {
    const size_t planes = averages->mesh->size.y, plane = entry / averages->stations % planes;
    return (2 * plane + 1 == planes ? 2 : 1) / (double)averages->stations;
}

static size_t entry_count(const Averages *averages) {
    return averages->count * averages->mesh->size.y * averages->stations;
}

void averages_finish_transpose(const Averages *averages) {
    for (size_t n = 0; n < entry_count(averages); n++)
        averages->means[n] /= station_share(averages, n);
    averages_to_lines(averages);
}

void averages_to_lines_transpose(const Averages *averages) {
    averages_finish(averages);
    for (size_t n = 0; n < entry_count(averages); n++)
        averages->means[n] *= station_share(averages, n);
}
