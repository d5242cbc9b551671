#include "core/spectral/averages.h"

Averages averages_new(Pool *pool, const Mesh *mesh, size_t count, size_t stations) {
    const size_t length = planes_line_length(mesh->size.x);
    return (Averages){mesh, count, stations,
                      POOL_ROOM(pool, mesh->own.count * count * length, double),
                      POOL_NEW(pool, count * mesh->size.y * stations, double)};
}

void averages_finish(const Averages *averages) {
    const Mesh *mesh = averages->mesh;
    const size_t length = planes_line_length(mesh->size.x), stations = averages->stations;
    const size_t size = averages->count * mesh->size.y * stations, span = mesh->size.x / stations;
    memset(averages->means, 0, size * sizeof(double));
    for (size_t n = 0; n < mesh->own.count * averages->count; n++)
        for (size_t side = 0; side < WALL_COUNT; side++) {
            const size_t plane = mesh_plane(mesh, mesh->own.first + n / averages->count, side);
            double *mean = averages_profile(averages, n % averages->count) + plane * stations;
            for (size_t s = 0; s < stations; s++) {
                double sum = 0;
                for (size_t i = s * span; i < (s + 1) * span; i++)
                    sum += averages->sums[n * length + 2 * i + side];
                mean[s] = sum / (double)(span * mesh->size.z);
            }
        }
    team_sum(averages->means, size);
    memset(averages->sums, 0, mesh->own.count * averages->count * length * sizeof(double));
}

void profile_to_lines(const Mesh *mesh, size_t stations, const double *profile, double *lines) {
    const size_t length = planes_line_length(mesh->size.x), step = stations > 1;
    for (size_t j = 0; j < mesh->own.count; j++)
        for (size_t side = 0; side < WALL_COUNT; side++) {
            const double *row = profile + mesh_plane(mesh, mesh->own.first + j, side) * stations;
            for (size_t i = 0; i < mesh->size.x; i++)
                lines[j * length + 2 * i + side] = row[i * step];
        }
}
