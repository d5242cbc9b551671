#include "simulation/results/resolution.h"

#include "core/flow/turbulent.h"
#include "core/stability/modes.h"
#include "core/state/energy.h"
#include "io/number.h"
#include "io/system/progress.h"
#include "simulation/setup/windows.h"

/* The largest shares of a resolved flow; docs/validation/solver.md gives the errors that go with
 * them. */
static const double LARGEST_TAIL[DIRECTION_COUNT] = {0.01, 0.01, 0.01, 0.02};
static const double LARGEST_TURBULENT_TAIL[DIRECTION_COUNT] = {0.02, 0.02, 0.02, 0.2};
/* In an LES the step may dissipate in the model's place, up to as much as the eddies do in all. */
static const double LARGEST_LES_STEP_LOSS = 1;
/* The tail above which a weak wave's growth is checked, and the largest error in its energy. */
static const double DOUBTFUL_TAIL = 2e-5, LARGEST_GROWTH_ERROR = 0.03;
/* A wave in a growing layer moves at about this part of the free stream's speed. */
static const double WAVE_SPEED = 0.4;
enum { MOST_POINTS_CHECKED = 97 };
/* No spectrum tells of a need beyond this. */
static const double MOST_NEED = 3;
/* The largest spacings of an LES in x, y and z. Without a wall model they are in wall units, with
 * the first point off the wall for y (Choi and Moin 2012), and wider for the constrained model
 * (Verma, Park and Mahesh 2013). With one they are parts of the layer's thickness, with the spacing
 * at its edge for y (the grids of Moin, Templeton and Wang 2006). */
static const double LES_SPACING[] = {130, 2, 30}, CONSTRAINED_SPACING[] = {300, 2, 120},
                    WALL_MODEL_SPACING[] = {0.25, 0.125, 0.15};
/* Parts of the wall stress. The stresses of an LES wiggle from point to point near a wall. */
static const double DNS_IMBALANCE = 0.05, LES_IMBALANCE = 0.15;
/* A Gaussian so many spacings wide has 5% of its largest amplitude at the grid's last wave. */
static const double GAUSSIAN_SPACINGS = 1.1, RAMP_SPACINGS = 2;
static const double STEPS_A_PERIOD = 12;

static const char *const NAMES[DIRECTION_COUNT] = {"x", "y", "z", "time"};

Resolution resolution_worse(Resolution a, Resolution b) {
    for (Direction d = 0; d < DIRECTION_COUNT; d++)
        a.need[d] = fmax(a.need[d], b.need[d]);
    return a;
}

/* Transforms are quick for 2^a 3^b 5^c points, and y takes an odd number. */
static size_t points_for(const Case *c, Direction d, double need) {
    const size_t present[] = {c->grid.nx, c->grid.ny, c->grid.nz};
    return grid_refined(present[d], need, d == DIRECTION_Y);
}

static double spacing_y(const GridSettings *grid, double y) {
    const double points = (double)(grid->ny - 1), above = fmin(y - grid->bottom, grid->height / 2);
    return M_PI * sqrt(above * (grid->height - above)) / points;
}

static void check_width(const Case *c, const double *width, double least, Direction d,
                        Resolution *resolution) {
    const double need = least / *width;
    resolution->need[d] = fmax(resolution->need[d], need);
    if (need > 1)
        case_warn(c, width,
                  "this is narrower than the grid's resolution in %s; widen it to %.3g, or raise "
                  "grid.n%s to %zu",
                  NAMES[d], least, NAMES[d], points_for(c, d, need));
}

static void check_force(const Case *c, const GridSettings *grid, const double *x_width,
                        const double *y_width, Resolution *resolution) {
    check_width(c, x_width, GAUSSIAN_SPACINGS * grid->lx / (double)grid->nx, DIRECTION_X,
                resolution);
    check_width(c, y_width, GAUSSIAN_SPACINGS * spacing_y(grid, grid->bottom < 0 ? 0 : *y_width),
                DIRECTION_Y, resolution);
}

Resolution resolution_of_shapes(const Case *c, const SolverSettings *settings,
                                const Timeline *timeline) {
    const GridSettings *grid = &settings->grid;
    const double dx = grid->lx / (double)grid->nx;
    Resolution resolution = {0};
    if (c->forcing.amplitude != 0)
        check_force(c, grid, &c->forcing.x_width, &c->forcing.y_width, &resolution);
    if (c->trip.amplitude != 0)
        check_force(c, grid, &c->trip.x_width, &c->trip.y_width, &resolution);
    if (c->strip.amplitude != 0)
        check_width(c, &c->strip.x_width, dx, DIRECTION_X, &resolution);
    if (flow_is_spatial(&settings->flow))
        check_width(c, c->fringe.rise < c->fringe.fall ? &c->fringe.rise : &c->fringe.fall,
                    RAMP_SPACINGS * dx, DIRECTION_X, &resolution);
    /* The points crowd at a wall as the square of their number. */
    const double second_point = grid_height(grid, grid->ny, 2) - grid->bottom;
    if (settings->flow.slip && settings->les.model != LES_NONE &&
        c->wall.thickness < second_point) {
        const double need = fmin(sqrt(second_point / c->wall.thickness), MOST_NEED);
        resolution.need[DIRECTION_Y] = fmax(resolution.need[DIRECTION_Y], need);
        case_warn(c, &c->wall.thickness,
                  "the grid does not resolve the layer that takes the wall stress, so the stresses "
                  "near the wall will be "
                  "wrong; make it %.3g or more, or raise grid.ny to %zu",
                  second_point, points_for(c, DIRECTION_Y, need));
    }
    const double window = c->objective.x_end - c->objective.x_start;
    if (window < dx && grid->nx > 1) {
        resolution.need[DIRECTION_X] = fmax(resolution.need[DIRECTION_X], dx / window);
        case_warn(c, &c->objective.x_end,
                  "the window is narrower than the grid's resolution in x; widen it to %.3g, or "
                  "raise grid.nx to %zu",
                  dx, points_for(c, DIRECTION_X, dx / window));
    }
    const double frequency = fmax(setup_frequency(c), c->trip.amplitude != 0 ? c->trip.omega : 0);
    return resolution_worse(resolution, resolution_of_frequency(c, frequency, timeline));
}

Resolution resolution_of_frequency(const Case *c, double frequency, const Timeline *timeline) {
    Resolution resolution = {0};
    if (timeline->cfl == 0)
        resolution.need[DIRECTION_TIME] = STEPS_A_PERIOD * timeline->dt * frequency / (2 * M_PI);
    if (resolution.need[DIRECTION_TIME] > 1)
        case_warn(c, &c->time.dt,
                  "the frequency %g of the sources is not resolved in time; lower this to %.3g",
                  frequency, timeline->dt / resolution.need[DIRECTION_TIME]);
    return resolution;
}

static double les_need(const SolverSettings *settings, Direction d, double wall_stress) {
    const GridSettings *grid = &settings->grid;
    const double even =
        d == DIRECTION_X ? grid->lx / (double)grid->nx : grid->lz / (double)grid->nz;
    if (settings->flow.slip) {
        const double thickness = turbulent_scales(&settings->flow).thickness;
        return (d == DIRECTION_Y ? spacing_y(grid, grid->bottom + thickness) : even) /
               (thickness * WALL_MODEL_SPACING[d]);
    }
    const double *largest =
        settings->les.model == LES_CONSTRAINED ? CONSTRAINED_SPACING : LES_SPACING;
    const double length = largest[d] * settings->flow.viscosity / sqrt(wall_stress);
    return d == DIRECTION_Y ? sqrt((grid_height(grid, grid->ny, 1) - grid->bottom) / length)
                            : even / length;
}

/* A spectrum that falls exponentially to the share s within n points reaches the share S within
 * n log S / log s. The step's share goes as dt^3. An LES that resolves all is resolved too. */
Resolution resolution_of_flow(const SolverSettings *settings, Tails tails, double wall_stress,
                              bool turbulent) {
    const double *largest = turbulent ? LARGEST_TURBULENT_TAIL : LARGEST_TAIL;
    Resolution resolution = {
        .need[DIRECTION_TIME] =
            cbrt(tails.share[DIRECTION_TIME] / (turbulent && settings->les.model != LES_NONE
                                                    ? LARGEST_LES_STEP_LOSS
                                                    : largest[DIRECTION_TIME]))};

    for (Direction d = DIRECTION_X; d < DIRECTION_TIME; d++) {
        const double tail = fmin(tails.share[d], pow(largest[d], 1 / MOST_NEED));
        resolution.need[d] = tail > 0 ? log(largest[d]) / log(tail) : 0;
        if (settings->les.model != LES_NONE && (resolution.need[d] > 0.8 || settings->flow.slip) &&
            tail > 0)
            resolution.need[d] = les_need(settings, d, wall_stress);
    }
    return resolution;
}

static double largest_growth_rate(const WaveProblem *wave) {
    SCRATCH_POOL(pool);
    Spectrum spectrum;
    return wave_spectrum(&pool, wave, &spectrum) == STATUS_OK ? cimag(spectrum.values[0].omega)
                                                              : NAN;
}

/* The error falls about as the tenth power of the points. */
Resolution resolution_of_growth(const March *march, const Lanes *reference, Tails tails) {
    const Solver *solver = march->solver;
    const SolverSettings *settings = &solver->settings;
    const double tail = tails.share[DIRECTION_Y],
                 length = settings->grid.lx - settings->fringe.length;
    if (!tails.weak || tail < DOUBTFUL_TAIL || tail > LARGEST_TAIL[DIRECTION_Y] ||
        settings->les.model != LES_NONE || settings->flow.slip ||
        settings->grid.ny > MOST_POINTS_CHECKED)
        return (Resolution){0};
    const bool spatial = flow_is_spatial(&settings->flow);
    WaveProblem wave = {&solver->laminar, settings->grid.ny, spatial ? length / 2 : 0, 0, 0, NULL};
    energy_strongest_wave(solver, march->state, reference, &wave.alpha, &wave.beta);
    const double coarse = largest_growth_rate(&wave);
    wave.size = grid_refined(wave.size, 1.4, true);
    const double fine = largest_growth_rate(&wave), decay = -fmax(coarse, fine);
    double time =
        fmin(march->time - march->timeline.start, spatial ? length / WAVE_SPEED : INFINITY);
    time = decay > 0 ? fmin(time, 2 / decay) : time;
    const double error = 2 * fabs(coarse - fine) * time;
    return (Resolution){.need[DIRECTION_Y] =
                            team_max(error > 0 ? pow(error / LARGEST_GROWTH_ERROR, 0.1) : 0)};
}

Resolution resolution_of_balance(const SolverSettings *settings, double error) {
    const double largest = settings->les.model != LES_NONE ? LES_IMBALANCE : DNS_IMBALANCE;
    return (Resolution){.need[DIRECTION_Y] = fmin(pow(error / largest, 0.25), MOST_NEED)};
}

static const char *key_of(Pool *pool, Direction d, const char *suffix) {
    return pool_print(pool, "resolution_%s%s", NAMES[d], suffix);
}

/* Rounded up to hundredths, so that what is shown as 1 is resolved. */
void resolution_summarise(Resolution resolution, const char *suffix, Summary *summary) {
    for (Direction d = 0; d < DIRECTION_COUNT; d++)
        summary_set_number(summary, key_of(summary->pool, d, suffix),
                           ceil(100 * resolution.need[d]) / 100);
}

Resolution resolution_from_summary(const Summary *summary, const char *suffix) {
    Resolution resolution;
    for (Direction d = 0; d < DIRECTION_COUNT; d++)
        resolution.need[d] =
            fmax(summary_number(summary, key_of(summary->pool, d, suffix)) - 1e-12, 0);
    return resolution;
}

static const char *cure(Pool *pool, const Case *c, Direction d, double need) {
    const double margin = c->les.model == LES_NONE ? 1.15 : 1;
    if (d != DIRECTION_TIME)
        return pool_print(pool, "raise grid.n%s to %zu", NAMES[d], points_for(c, d, margin * need));
    const bool fixed = case_has(c, &c->time.dt);
    if (fixed)
        return pool_print(pool, "lower time.dt to %s",
                          number_rounded(c->time.dt / (1.15 * need), 2).text);
    return pool_print(pool, "set a time.dt %.2g times shorter than the steps in history.csv%s",
                      1.15 * need,
                      c->time.scheme == SCHEME_FIVE_STAGE ? ", with time.scheme = five_stage" : "");
}

void resolution_judge(const Case *c, Resolution resolution, const char *run, Summary *summary) {
    SCRATCH_POOL(pool);
    const char *directions = NULL, *cures = NULL;
    for (Direction d = 0; d < DIRECTION_COUNT; d++) {
        if (resolution.need[d] <= 1)
            continue;
        const char *next = cure(&pool, c, d, resolution.need[d]);
        directions = directions ? pool_print(&pool, "%s, %s", directions, NAMES[d]) : NAMES[d];
        cures = cures ? pool_print(&pool, "%s, %s", cures, next) : next;
    }
    if (directions)
        warning("%s is not resolved in %s%s, so its figures may be wrong; %s", run, directions,
                c->les.model != LES_NONE ? " as this LES needs" : "", cures);
    if (directions || !summary_find(summary, "resolved"))
        summary_set_text(summary, "resolved", directions ? "no" : "yes");
}
