/* Both forms hold the same blocks of big-endian doubles, with x fastest, then y, then z. */
#include "io/field/vtk.h"

#include "core/observe/vortices.h"
#include "io/field/bytes.h"
#include "io/number.h"
#include "io/system/files.h"
#include "io/version.h"

typedef struct {
    const char *name;
    size_t components;
    MeshSize size;
    const double *values; /* [y][component][z][x] */
} Array;

enum { AXES = 3, MOST_ARRAYS = AXES + 4, CHUNK = 1 << 12 };

typedef struct {
    Array array[MOST_ARRAYS]; /* the axes come first */
    size_t count;
    double time;
} Contents;

static size_t point_count(const Array *array) {
    return array->size.x * array->size.y * array->size.z;
}

static size_t byte_count(const Array *array) {
    return point_count(array) * array->components * sizeof(double);
}

static void write_block(FILE *stream, const Array *array) {
    const MeshSize size = array->size;
    unsigned char chunk[CHUNK];
    Bytes bytes = {chunk, BYTES_BIG_ENDIAN};
    for (size_t n = 0; n < point_count(array); n++) {
        const size_t i = n % size.x, j = n / size.x % size.y, k = n / size.x / size.y;
        for (size_t c = 0; c < array->components; c++)
            bytes_put_real(&bytes,
                           array->values[((j * array->components + c) * size.z + k) * size.x + i]);
        const size_t filled = (size_t)(bytes.at - chunk);
        if (filled + array->components * sizeof(double) > CHUNK || n + 1 == point_count(array)) {
            fwrite(chunk, 1, filled, stream);
            bytes.at = chunk;
        }
    }
}

/* As field data, since readers take only the first of several SCALARS unless they are told. */
static void write_legacy(FILE *stream, const void *data) {
    const Contents *contents = data;
    const Array *array = contents->array;
    fprintf(stream, "# vtk DataFile Version 3.0\nShearwater " SHEARWATER_VERSION "\nBINARY\n"
                    "DATASET RECTILINEAR_GRID\nFIELD FieldData 1\nTimeValue 1 1 double\n");
    write_block(stream, &(Array){"", 1, {1, 1, 1}, &contents->time});
    fprintf(stream, "\nDIMENSIONS %zu %zu %zu\n", array[0].size.x, array[1].size.x,
            array[2].size.x);
    for (size_t a = 0; a < contents->count; a++) {
        if (a < AXES)
            fprintf(stream, "%c_COORDINATES %zu double\n", "XYZ"[a], point_count(&array[a]));
        else if (a == AXES)
            fprintf(stream, "POINT_DATA %zu\nVECTORS %s double\n", point_count(&array[a]),
                    array[a].name);
        else
            fprintf(stream, "%s %zu %zu double\n", array[a].name, array[a].components,
                    point_count(&array[a]));
        write_block(stream, &array[a]);
        fputc('\n', stream);
        if (a == AXES)
            fprintf(stream, "FIELD FieldData %zu\n", contents->count - AXES - 1);
    }
}

/* Each appended block follows its length. */
static void write_xml(FILE *stream, const void *data) {
    const Contents *contents = data;
    const Array *array = contents->array;
    char extent[80];
    snprintf(extent, sizeof extent, "0 %zu 0 %zu 0 %zu", array[0].size.x - 1, array[1].size.x - 1,
             array[2].size.x - 1);
    fprintf(
        stream,
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"RectilinearGrid\" version=\"1.0\" "
        "byte_order=\"BigEndian\" header_type=\"UInt64\">\n<RectilinearGrid WholeExtent=\"%s\">\n"
        "<FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
        "format=\"ascii\">%s</DataArray></FieldData>\n<Piece Extent=\"%s\">\n<Coordinates>\n",
        extent, number_text(contents->time).text, extent);
    for (size_t a = 0, offset = 0; a < contents->count; a++) {
        if (a == AXES)
            fprintf(stream, "</Coordinates>\n<PointData Vectors=\"%s\">\n", array[a].name);
        fprintf(stream,
                "<DataArray type=\"Float64\" Name=\"%s\" NumberOfComponents=\"%zu\" "
                "format=\"appended\" offset=\"%zu\"/>\n",
                array[a].name, array[a].components, offset);
        offset += sizeof(uint64_t) + byte_count(&array[a]);
    }
    fputs("</PointData>\n</Piece>\n</RectilinearGrid>\n<AppendedData encoding=\"raw\">\n_", stream);
    for (size_t a = 0; a < contents->count; a++) {
        unsigned char length[sizeof(uint64_t)];
        bytes_put(&(Bytes){length, BYTES_BIG_ENDIAN}, sizeof length, byte_count(&array[a]));
        fwrite(length, 1, sizeof length, stream);
        write_block(stream, &array[a]);
    }
    fputs("\n</AppendedData>\n</VTKFile>\n", stream);
}

static Array axis_array(Pool *pool, const GridSettings *grid, size_t axis) {
    const size_t count = (size_t[]){grid->nx, grid->ny, grid->nz}[axis];
    double *points = POOL_NEW(pool, count, double);
    for (size_t i = 0; i < count; i++)
        points[i] = axis == 1 ? grid_height(grid, count, i)
                              : (axis == 0 ? grid->lx : grid->lz) * (double)i / (double)count;
    return (Array){(const char *[]){"x", "y", "z"}[axis], 1, {count, 1, 1}, points};
}

Status vtk_write(const char *path, VtkForm form, const Volume *velocity, const double *pressure,
                 double time) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &velocity->grid;
    const MeshSize size = mesh_size_plain(grid);
    const Vortices vortices = vortices_new(&pool, velocity);
    const Contents contents = {{axis_array(&pool, grid, 0),
                                axis_array(&pool, grid, 1),
                                axis_array(&pool, grid, 2),
                                {"velocity", COMPONENT_COUNT, size, velocity->values},
                                {"vorticity", COMPONENT_COUNT, size, vortices.vorticity.values},
                                {"lambda2", 1, size, vortices.lambda2},
                                {"pressure", 1, size, pressure}},
                               pressure ? MOST_ARRAYS : MOST_ARRAYS - 1,
                               time};
    return file_write_with(path, form == VTK_XML ? write_xml : write_legacy, &contents);
}
