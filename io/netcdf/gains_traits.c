#include "io/netcdf/gains_traits.h"

#include "io/system/progress.h"

/* The last two shared ones are left out of a file if they are 0. */
enum { FIRST_OPTIONAL = 13, SHARED_TRAITS = 15, MOST_TRAITS = SHARED_TRAITS + 5 };

typedef struct {
    const char *attribute, *meaning;
    double value;
} Trait;

/* The list ends with an empty one. */
typedef struct {
    Trait at[MOST_TRAITS + 1];
} Traits;

static bool is_optional(const Traits *traits, const Trait *trait) {
    return trait >= traits->at + FIRST_OPTIONAL && trait < traits->at + SHARED_TRAITS;
}

static void add_filter(const GainSettings *settings, Trait *traits) {
    const KalmanSettings *kalman = &settings->kalman;
    unsigned measures = 0, walls = 0;
    for (size_t r = 0; r < READING_COUNT; r++) {
        measures |= (unsigned)kalman->reads[r] << r / WALL_COUNT;
        walls |= (unsigned)kalman->reads[r] << r % WALL_COUNT;
    }
    *traits++ =
        (Trait){"filter_measures",
                "feedback.measures (the sum of 1 shear_x, 2 shear_z, 4 pressure)", measures};
    *traits++ = (Trait){"filter_walls", "feedback.sensor_walls (1 lower, 2 upper, 3 both)", walls};
    *traits++ = (Trait){"filter_noise_ratio", "feedback.noise_ratio", kalman->noise_ratio};
    *traits++ = (Trait){"filter_station", "the middle of feedback.sensor_start and sensor_end",
                        settings->x};
    *traits = (Trait){"filter_correlation", "feedback.correlation", kalman->correlation};
}

static Traits traits_of(const Solver *solver, const GainSettings *settings) {
    const FlowSettings *flow = &solver->settings.flow;
    const GridSettings *grid = &solver->settings.grid;
    const bool *actuated = settings->riccati.actuated;
    Traits traits = {
        {{"flow_kind",
          "flow.kind (0 channel, 1 couette, 2 boundary_layer, 3 open_channel, 4 suction_layer)",
          flow->kind},
         {"reynolds", "the Reynolds number (flow.reynolds, re_bulk or re_tau)",
          1 / flow->viscosity},
         {"speed", "the laminar speed (flow.reynolds, re_bulk or re_tau)", flow->speed},
         {"m", "flow.m", flow->m},
         {"crossflow", "flow.crossflow", flow->crossflow},
         {"top", "flow.top (0 asymptotic, 1 neumann; 2 a lid with v given, 3 with u)", flow->top},
         {"nx", "grid.nx", (double)grid->nx},
         {"ny", "grid.ny", (double)grid->ny},
         {"nz", "grid.nz", (double)grid->nz},
         {"lx", "grid.lx", grid->lx},
         {"lz", "grid.lz", grid->lz},
         {"height", "grid.ly", grid->height},
         {"bottom", "the lower wall's y (flow.kind)", grid->bottom},
         {"suction", "flow.suction", flow->suction},
         {"couette_bulk", "flow.bulk_velocity", flow->couette_bulk},
         {"walls", "control.walls (1 lower, 2 upper, 3 both)",
          actuated[WALL_LOWER] + 2 * actuated[WALL_UPPER]}}};
    if (settings->kind == GAINS_FILTER)
        add_filter(settings, traits.at + SHARED_TRAITS);
    return traits;
}

void gain_traits_write(Dataset *dataset, const Solver *solver, const GainSettings *settings) {
    const Traits traits = traits_of(solver, settings);
    const RiccatiSettings *riccati = &settings->riccati;
    for (const Trait *trait = traits.at; trait->attribute; trait++)
        if (!is_optional(&traits, trait) || trait->value != 0)
            dataset_set_number(dataset, trait->attribute, trait->value);
    if (settings->kind == GAINS_FILTER)
        return;
    dataset_set_number(dataset, "penalty", riccati->penalty);
    dataset_set_number(dataset, "station", settings->x);
    dataset_set_number(dataset, "velocity_penalty", riccati->velocity_penalty);
    dataset_set_number(dataset, "wall_weight", riccati->wall_weight);
}

/* A penalty of 0 is yet to be found, so any will do. */
static void take_weights(const Dataset *dataset, GainSettings *settings) {
    RiccatiSettings *asked = &settings->riccati, made = *asked;
    const double station = dataset_number(dataset, "station");
    made.penalty = dataset_number(dataset, "penalty");
    made.velocity_penalty = fmax(dataset_number(dataset, "velocity_penalty"), 0);
    made.wall_weight = fmax(dataset_number(dataset, "wall_weight"), 0);
    if ((asked->penalty > 0 && made.penalty != asked->penalty) || station != settings->x)
        warning("the gains in %s are used as they were made, with feedback.penalty = %g and "
                "feedback.x = %g",
                dataset->path, made.penalty, station);
    if (made.velocity_penalty != asked->velocity_penalty || made.wall_weight != asked->wall_weight)
        warning("the gains in %s are used as they were made, with feedback.velocity_penalty = %g "
                "and feedback.wall_weight = %g",
                dataset->path, made.velocity_penalty, made.wall_weight);
    *asked = made;
    settings->x = station;
}

Status gain_traits_read(const Dataset *dataset, const Solver *solver, GainSettings *settings) {
    const Traits traits = traits_of(solver, settings);
    for (const Trait *trait = traits.at; trait->attribute; trait++) {
        const double found = dataset_number(dataset, trait->attribute);
        const double stored = is_optional(&traits, trait) && isnan(found) ? 0 : found;
        if (isnan(stored))
            return FAIL(STATUS_BAD_INPUT,
                        "%s is not a file of gains; make one with shearwater riccati",
                        dataset->path);
        if (fabs(stored - trait->value) > 1e-9 * fabs(trait->value))
            return FAIL(STATUS_BAD_INPUT,
                        "the %sgains in %s were made for another case: %s is %.10g there and %.10g "
                        "here; run shearwater riccati on this case",
                        settings->kind == GAINS_FILTER ? "estimator's " : "", dataset->path,
                        trait->meaning, stored, trait->value);
    }
    if (settings->kind == GAINS_CONTROLLER)
        take_weights(dataset, settings);
    return STATUS_OK;
}
