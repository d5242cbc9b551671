#include "io/netcdf/statistics_file.h"

#include "core/statistics/spectra.h"
#include "io/netcdf/dataset.h"

static const FileFormat STATISTICS_FORMAT = {"shearwater statistics", 1};

const QuantityInfo QUANTITIES[QUANTITY_COUNT] = {
    [MEAN_U] = {"u_mean", "mean streamwise velocity", 1, 0, false},
    [MEAN_V] = {"v_mean", "mean wall-normal velocity", 1, 0, true},
    [MEAN_W] = {"w_mean", "mean spanwise velocity", 1, 0, false},
    [MEAN_UU] = {"uu", "resolved covariance of u and u", 2, 0, false},
    [MEAN_VV] = {"vv", "resolved covariance of v and v", 2, 0, false},
    [MEAN_WW] = {"ww", "resolved covariance of w and w", 2, 0, false},
    [MEAN_UV] = {"uv", "resolved covariance of u and v", 2, 0, true},
    [MEAN_UW] = {"uw", "resolved covariance of u and w", 2, 0, false},
    [MEAN_VW] = {"vw", "resolved covariance of v and w", 2, 0, true},
    [MEAN_P_RMS] = {"p_rms", "rms pressure / density", 2, 0, false},
    [ERROR_U] = {"u_mean_error", "standard error of u_mean", 1, 0, false},
    [ERROR_UU] = {"uu_error", "standard error of uu", 2, 0, false},
    [ERROR_VV] = {"vv_error", "standard error of vv", 2, 0, false},
    [ERROR_WW] = {"ww_error", "standard error of ww", 2, 0, false},
    [ERROR_UV] = {"uv_error", "standard error of uv", 2, 0, false},
    [STRESS_VISCOUS] = {"viscous_stress", "nu dU/dy", 2, 0, true},
    [STRESS_LAYER] = {"layer_stress", "the wall stress that its layer has yet to take", 2, 0, true},
    [STRESS_TOTAL] = {"total_stress", "viscous_stress + layer_stress - uv - uv_model", 2, 0, true},
    [BUDGET_PRODUCTION] = {"production", "budget of k: production", 3, -1, false},
    [BUDGET_DISSIPATION] = {"dissipation", "budget of k: viscous dissipation", 3, -1, false},
    [BUDGET_TURBULENT] = {"turbulent_transport", "budget of k: turbulent transport", 3, -1, false},
    [BUDGET_PRESSURE] = {"pressure_transport", "budget of k: pressure transport", 3, -1, false},
    [BUDGET_VISCOUS] = {"viscous_diffusion", "budget of k: viscous diffusion", 3, -1, false},
    [BUDGET_CONVECTION] = {"convection", "budget of k: convection by the mean flow", 3, -1, false},
    [BUDGET_MODEL_DISSIPATION] = {"model_dissipation", "budget of k: subgrid dissipation", 3, -1,
                                  false},
    [BUDGET_MODEL_TRANSPORT] = {"model_transport", "budget of k: subgrid transport", 3, -1, false},
    [BUDGET_RESIDUAL] = {"budget_residual", "budget of k: the sum of its terms", 3, -1, false},
    [MODEL_UU] = {"uu_model", "mean modelled stress xx, without the trace", 2, 0, false},
    [MODEL_VV] = {"vv_model", "mean modelled stress yy, without the trace", 2, 0, false},
    [MODEL_WW] = {"ww_model", "mean modelled stress zz, without the trace", 2, 0, false},
    [MODEL_UV] = {"uv_model", "mean modelled stress xy, with the sign of uv", 2, 0, true},
    [MODEL_VISCOSITY] = {"eddy_viscosity", "mean subgrid viscosity", 1, 1, false},
    [MODEL_COEFFICIENT] = {"coefficient", "mean (C_s Delta)^2", 0, 2, false},
    [MODEL_ERROR] = {"germano_error", "squared error of the Germano identity / model stress^2", 0,
                     0, false},
    [MODEL_WEIGHT] = {"constraint_weight", "weight of the Reynolds-stress constraint", 0, 0, false},
};

/* Variables are defined first and written afterwards. */
typedef struct Pending {
    int variable;
    const double *values;
    struct Pending *next;
} Pending;

typedef struct {
    Pool *pool;
    Dataset *dataset;
    Pending *first;
} Writer;

static void add(Writer *writer, const char *name, const char *meaning, int rank,
                const int *dimensions, const double *values) {
    Pending *pending = POOL_NEW(writer->pool, 1, Pending);
    *pending = (Pending){dataset_variable(writer->dataset, name, meaning, rank, dimensions), values,
                         writer->first};
    writer->first = pending;
}

static int add_even_axis(Writer *writer, const char *name, const char *meaning, size_t count,
                         double spacing) {
    const int dimension = dataset_dimension(writer->dataset, name, count);
    double *values = POOL_NEW(writer->pool, count, double);
    for (size_t i = 0; i < count; i++)
        values[i] = spacing * (double)i;
    add(writer, name, meaning, 1, &dimension, values);
    return dimension;
}

static void add_spectra(Writer *writer, const Statistics *statistics, SpectrumAxis spectrum,
                        int y) {
    const GridSettings *grid = &statistics->solver->settings.grid;
    const size_t size = grid->ny * statistics->harmonics[spectrum];
    const char *axis = spectrum == SPECTRUM_X ? "kx" : "kz";
    const int dimensions[] = {
        y, add_even_axis(writer, axis, "wavenumber", statistics->harmonics[spectrum],
                         2 * M_PI / (spectrum == SPECTRUM_X ? grid->lx : grid->lz))};
    for (size_t c = 0; c < COMPONENT_COUNT; c++) {
        double *mean = POOL_NEW(writer->pool, size, double);
        for (size_t n = 0; n < size; n++)
            mean[n] = statistics->spectra[spectrum][c * size + n] / statistics->duration;
        add(writer, pool_print(writer->pool, "%s_%s", QUANTITIES[MEAN_UU + c].name, axis),
            "the part of the variance at this wavenumber", 2, dimensions, mean);
    }
}

static void add_correlations(Writer *writer, const Statistics *statistics, SpectrumAxis along,
                             int y) {
    const GridSettings *grid = &statistics->solver->settings.grid;
    const size_t count = correlation_count(statistics, along);
    const char *axis = along == SPECTRUM_X ? "rx" : "rz";
    const int dimensions[] = {y, add_even_axis(writer, axis, "separation", count,
                                               along == SPECTRUM_X ? grid->lx / (double)grid->nx
                                                                   : grid->lz / (double)grid->nz)};
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++) {
        double *values = POOL_NEW(writer->pool, grid->ny * count, double);
        for (size_t j = 0; j < grid->ny; j++)
            correlation_of_plane(statistics, along, c, j, values + j * count);
        add(writer, pool_print(writer->pool, "%s_%s", QUANTITIES[MEAN_UU + c].name, axis),
            "two-point correlation: the covariance at this separation", 2, dimensions, values);
    }
}

Status statistics_write(const char *path, const Profiles *profiles, const char *case_text) {
    SCRATCH_POOL(pool);
    const Statistics *statistics = profiles->statistics;
    const SolverSettings *settings = &statistics->solver->settings;
    Writer writer = {&pool,
                     dataset_create(&pool, path, STATISTICS_FORMAT, case_text,
                                    (double)(statistics->size * sizeof(double))),
                     NULL};
    Dataset *dataset = writer.dataset;
    dataset_set_number(dataset, "samples", (double)statistics->samples);
    dataset_set_number(dataset, "time_start", statistics->first_time);
    dataset_set_number(dataset, "time_end", statistics->last_time);
    dataset_set_number(dataset, "viscosity", settings->flow.viscosity);
    const int rank = statistics->stations > 1 ? 2 : 1;
    int dimensions[2] = {dataset_dimension(dataset, "y", settings->grid.ny)};
    add(&writer, "y", "wall-normal position", 1, dimensions, statistics->planes.mesh.y);
    if (rank == 2)
        dimensions[1] = add_even_axis(&writer, "x", "streamwise position", statistics->stations,
                                      settings->grid.lx / (double)statistics->stations);
    for (Quantity q = 0; q < QUANTITY_COUNT; q++)
        add(&writer, QUANTITIES[q].name, QUANTITIES[q].meaning, rank, dimensions, profiles->at[q]);
    add(&writer, "wall_stress", "size of the mean wall stress, averaged over the walls", rank - 1,
        dimensions + 1, profiles->friction);
    add(&writer, "wall_stress_error", "its standard error", rank - 1, dimensions + 1,
        profiles->friction_error);
    for (SpectrumAxis s = SPECTRUM_X; s < SPECTRUM_COUNT; s++)
        add_spectra(&writer, statistics, s, dimensions[0]);
    for (SpectrumAxis s = rank == 2 ? SPECTRUM_Z : SPECTRUM_X; s < SPECTRUM_COUNT; s++)
        add_correlations(&writer, statistics, s, dimensions[0]);
    dataset_check(dataset, nc_enddef(dataset->id));
    for (const Pending *pending = writer.first; pending; pending = pending->next)
        dataset_check(dataset, nc_put_var_double(dataset->id, pending->variable, pending->values));
    return dataset_commit(dataset);
}
