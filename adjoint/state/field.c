#include "adjoint/state/field.h"

#include "adjoint/state/velocity.h"

typedef struct {
    const Mesh *mesh;
    const double *array;
    double scale;
} Seed;

/* A middle plane is both sides of its pair, and counts once. */
static void collect_chunk_transpose(void *context, const Chunk *chunk) {
    const Seed *seed = context;
    const MeshSize size = seed->mesh->size;
    const double scale = seed->scale * (2 * chunk->pair + 1 == size.y ? 0.5 : 1);
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        for (size_t z = 0; z < chunk->rows; z++)
            for (size_t n = 0; n < chunk->used; n++) {
                const size_t j = mesh_plane(seed->mesh, chunk->pair, n % 2);
                chunk->field[c][z * chunk->width + n] =
                    scale * seed->array[field_array_row(size, c, z, j) + (chunk->first + n) / 2];
            }
}

/* The way back from the planes takes a mean, where the transpose has a sum. */
void field_to_array_transpose(const Solver *solver, const double *array, double scale,
                              Lanes *sensitivity) {
    const Mesh *mesh = &solver->plain.mesh;
    planes_apply(&solver->plain, &solver->exchange,
                 &(PlaneKernel){.outputs = COMPONENT_COUNT,
                                .apply = collect_chunk_transpose,
                                .context = &(Seed){mesh, array,
                                                   scale * (double)(mesh->size.x * mesh->size.z)}});
    velocity_to_planes_transpose(solver, mesh, sensitivity);
}
