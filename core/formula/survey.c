/* A formula is resolved in a direction if its values at the grid points give those between them.
 * The points between, and the times, follow the golden ratio, so that no wave passes for a longer
 * one. */
#include "core/formula/survey.h"

#include <math.h>

#include "core/spectral/fourier.h"
#include "core/support/numbers.h"

static const double GOLDEN = 0.6180339887498949;
/* The part of a shape's energy that the grid may miss. A wave that the grid takes for a longer one
 * shows as an error of about MISREAD times its energy. */
static const double TOLERATED_LOSS = 1e-3, MISREAD = 3.5;
static const double REFINEMENTS[] = {1, 1.25, 1.5, 2, 3};
enum {
    REFINEMENT_COUNT = sizeof REFINEMENTS / sizeof *REFINEMENTS,
    PATTERN_TIMES = 3,
    FACTOR_TIMES = 256
};

typedef struct {
    const SurveyDomain *domain;
    Formula pattern;
    size_t planes, times;
    size_t points[SYMBOL_T];
    Survey *survey;
    SymbolValues at;
} Surveyor;

static double sample_time(const SurveyDomain *domain, size_t n) {
    return domain->start +
           (domain->end - domain->start) * (n < 2 ? (double)n : fmod(GOLDEN * (double)n, 1));
}

/* Moves to one of the planes at one of the times; false for a wall that is left out. */
static bool go_to(Surveyor *surveyor, size_t index) {
    const SurveyDomain *domain = surveyor->domain;
    const size_t plane = index % surveyor->planes;
    surveyor->at.of[SYMBOL_X] = 0;
    surveyor->at.of[SYMBOL_Y] = grid_height(&domain->grid, surveyor->planes, plane);
    surveyor->at.of[SYMBOL_T] = sample_time(domain, 2 * (index / surveyor->planes));
    return domain->volume || domain->wall[plane];
}

static void note_value(Survey *survey, const SymbolValues *at, double x, double value) {
    if (!survey->finite || (isfinite(value) && fabs(value) <= survey->peak))
        return;
    survey->at = *at;
    survey->at.of[SYMBOL_X] = x;
    survey->finite = isfinite(value);
    survey->peak = fabs(value);
}

/* At so many rows in z, from the surveyor's x and this z on. */
static void sample_plane(Surveyor *surveyor, FormulaLine *line, size_t rows, double first_z,
                         double *plane) {
    for (size_t z = 0; z < rows; z++) {
        surveyor->at.of[SYMBOL_Z] = first_z + surveyor->domain->grid.lz * (double)z / (double)rows;
        formula_line_evaluate(line, &surveyor->at, NULL);
        for (size_t i = 0; i < line->points; i++)
            note_value(surveyor->survey, &surveyor->at,
                       surveyor->at.of[SYMBOL_X] + line->length * (double)i / (double)line->points,
                       plane[z * line->points + i] = line->value[i]);
    }
}

static void measure_sizes(Surveyor *surveyor) {
    SCRATCH_POOL(pool);
    Survey *survey = surveyor->survey;
    const SurveyDomain *domain = surveyor->domain;
    const size_t nx = surveyor->points[SYMBOL_X], nz = surveyor->points[SYMBOL_Z];
    FormulaLine line = formula_line_new(&pool, &surveyor->pattern, nx, domain->grid.lx);
    double *plane = POOL_NEW(&pool, nx * nz, double);
    for (size_t index = 0; index < surveyor->planes * surveyor->times; index++) {
        if (!go_to(surveyor, index))
            continue;
        sample_plane(surveyor, &line, nz, 0, plane);
        double mean = 0, squares = 0;
        for (size_t n = 0; n < nx * nz; n++)
            mean += plane[n] / (double)(nx * nz);
        for (size_t n = 0; n < nx * nz; n++) {
            squares += square(plane[n] - mean) / (double)(nx * nz);
            if (domain->grid.lx * (nx > 1 ? (double)(n % nx) / (double)nx : 1) > domain->fringe)
                survey->in_fringe = fmax(survey->in_fringe, fabs(plane[n]));
        }
        survey->mean = fmax(survey->mean, fabs(mean));
        survey->waves = fmax(survey->waves, sqrt(squares));
    }
}

/* Compares the two ends of the box in x, or in z, along the other direction. */
static void measure_ends(Surveyor *surveyor, size_t axis) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &surveyor->domain->grid;
    const bool in_x = axis == SYMBOL_X;
    const double length = in_x ? grid->lx : grid->lz;
    const size_t count = in_x ? 1 : surveyor->points[SYMBOL_X],
                 rows = in_x ? surveyor->points[SYMBOL_Z] : 1;
    const SymbolValues unit = symbol_unit(axis);
    FormulaLine ends[] = {formula_line_new(&pool, &surveyor->pattern, count, grid->lx),
                          formula_line_new(&pool, &surveyor->pattern, count, grid->lx)};
    for (size_t index = 0; index < surveyor->planes * surveyor->times; index++)
        for (size_t z = 0; go_to(surveyor, index) && z < rows; z++) {
            surveyor->at.of[SYMBOL_Z] = grid->lz * (double)z / (double)rows;
            for (size_t end = 0; end < 2; end++) {
                surveyor->at.of[axis] = length * (double)end;
                formula_line_evaluate(&ends[end], &surveyor->at, &unit);
            }
            for (size_t i = 0; i < count; i++) {
                surveyor->survey->gap[axis] =
                    fmax(surveyor->survey->gap[axis], fabs(ends[0].value[i] - ends[1].value[i]));
                surveyor->survey->kink[axis] =
                    fmax(surveyor->survey->kink[axis], fabs(ends[0].slope[i] - ends[1].slope[i]) *
                                                           length / (double)surveyor->points[axis]);
            }
        }
}

/* The part of the energy that so many points in x or z miss. */
static double loss_along(Surveyor *surveyor, size_t axis, size_t points) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &surveyor->domain->grid;
    const size_t nx = axis == SYMBOL_X ? points : surveyor->points[SYMBOL_X],
                 nz = axis == SYMBOL_Z ? points : surveyor->points[SYMBOL_Z];
    const double shift_x = axis == SYMBOL_X ? GOLDEN / (double)nx : 0,
                 shift_z = axis == SYMBOL_Z ? GOLDEN / (double)nz : 0;
    FormulaLine line = formula_line_new(&pool, &surveyor->pattern, nx, grid->lx),
                moved = formula_line_new(&pool, &surveyor->pattern, nx, grid->lx);
    double *plane = POOL_NEW(&pool, nx * nz, double), *between = POOL_NEW(&pool, nx * nz, double),
           error = 0, energy = 0;
    for (size_t index = 0; index < surveyor->planes * surveyor->times; index++) {
        if (!go_to(surveyor, index))
            continue;
        sample_plane(surveyor, &line, nz, 0, plane);
        surveyor->at.of[SYMBOL_X] = shift_x * grid->lx;
        sample_plane(surveyor, &moved, nz, shift_z * grid->lz, between);
        fourier_shift(nx, nz, shift_x, shift_z, between);
        for (size_t n = 0; n < nx * nz; n++) {
            error += square(plane[n] - between[n]);
            energy += (square(plane[n]) + square(between[n])) / 2;
        }
    }
    return error > 0 ? error / (MISREAD * energy) : 0;
}

static double value_at(FormulaLine *point, SymbolValues *at, size_t symbol, double value) {
    at->of[symbol] = value;
    formula_line_evaluate(point, at, NULL);
    return *point->value;
}

/* The same in y, on the line through the peak, by the barycentric formula. */
static double loss_across(const Surveyor *surveyor, size_t points) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &surveyor->domain->grid;
    FormulaLine point = formula_line_new(&pool, &surveyor->pattern, 1, 0);
    SymbolValues at = surveyor->survey->at;
    double *values = POOL_NEW(&pool, points, double), *heights = POOL_NEW(&pool, points, double),
           error = 0, energy = 0;
    for (size_t j = 0; j < points; j++)
        values[j] = value_at(&point, &at, SYMBOL_Y, heights[j] = grid_height(grid, points, j));
    for (size_t m = 0; m + 1 < points; m++) {
        const double y = heights[m] + GOLDEN * (heights[m + 1] - heights[m]),
                     exact = value_at(&point, &at, SYMBOL_Y, y);
        double above = 0, below = 0;
        for (size_t j = 0; j < points; j++) {
            const double weight =
                (j % 2 ? -1 : 1) * (j == 0 || j + 1 == points ? 0.5 : 1) / (y - heights[j]);
            above += weight * values[j];
            below += weight;
        }
        error += (heights[m + 1] - heights[m]) * square(above / below - exact);
        energy += (heights[m + 1] - heights[m]) * (square(above / below) + square(exact)) / 2;
    }
    return error > 0 ? error / (MISREAD * energy) : 0;
}

static double find_need(Surveyor *surveyor, size_t axis) {
    const size_t points = surveyor->points[axis];
    for (size_t n = 0; n < REFINEMENT_COUNT; n++) {
        const size_t tried =
            n == 0 ? points : grid_refined(points, REFINEMENTS[n], axis == SYMBOL_Y);
        const double loss =
            axis == SYMBOL_Y ? loss_across(surveyor, tried) : loss_along(surveyor, axis, tried);
        if (!(loss > TOLERATED_LOSS))
            return n > 0 ? REFINEMENTS[n] : (loss > 0 ? log(TOLERATED_LOSS) / log(loss) : 0);
    }
    return REFINEMENTS[REFINEMENT_COUNT - 1];
}

/* At the peak. A harmonic f has f'' = -omega^2 f at every time. */
static void measure_frequency(const Formula *formula, const SurveyDomain *domain, Survey *survey) {
    SCRATCH_POOL(pool);
    const SymbolValues unit = symbol_unit(SYMBOL_T);
    const double h = 1e-7 * (domain->end - domain->start);
    FormulaLine point = formula_line_new(&pool, formula, 1, 0);
    SymbolValues at = survey->at;
    double squares = 0, products = 0, curvatures = 0;
    for (size_t n = 2; n < FACTOR_TIMES && h > 0; n++) {
        const double value = value_at(&point, &at, SYMBOL_T, sample_time(domain, n));
        double curvature = 0;
        for (int side = -1; side <= 1; side += 2) {
            at.of[SYMBOL_T] = sample_time(domain, n) + side * h;
            formula_line_evaluate(&point, &at, &unit);
            curvature += side * *point.slope / (2 * h);
        }
        squares += square(value);
        products += value * curvature;
        curvatures += square(curvature);
    }
    survey->frequency =
        curvatures > 0 && isfinite(curvatures / squares) ? pow(curvatures / squares, 0.25) : 0;
    survey->harmonic = survey->frequency > 0 && -products > (1 - 1e-6) * sqrt(squares * curvatures);
}

/* Returns its peak. */
static double measure_factor(const Formula *factor, const SurveyDomain *domain, Survey *survey) {
    SCRATCH_POOL(pool);
    FormulaLine point = formula_line_new(&pool, factor, 1, 0);
    Survey own = {.finite = true, .at = survey->at};
    SymbolValues at = survey->at;
    for (size_t n = 0; n < FACTOR_TIMES; n++)
        note_value(&own, &at, at.of[SYMBOL_X],
                   value_at(&point, &at, SYMBOL_T, sample_time(domain, n)));
    survey->at = own.finite || !survey->finite ? survey->at : own.at;
    survey->finite &= own.finite;
    survey->at_start = fabs(value_at(&point, &at, SYMBOL_T, domain->start)) / own.peak;
    survey->at_end = fabs(value_at(&point, &at, SYMBOL_T, domain->end)) / own.peak;
    return own.peak;
}

Survey formula_survey(const Formula *formula, const SymbolValues *parameters,
                      const SurveyDomain *domain) {
    SCRATCH_POOL(pool);
    const FormulaSplit split = formula_split(&pool, formula);
    const Symbols uses = formula_uses(&split.pattern);
    const GridSettings *grid = &domain->grid;
    Survey survey = {.finite = true, .at = *parameters};
    Surveyor surveyor = {domain,
                         split.pattern,
                         domain->volume && uses & symbol_bit(SYMBOL_Y) ? grid->ny : WALL_COUNT,
                         uses & symbol_bit(SYMBOL_T) ? PATTERN_TIMES : 1,
                         {uses & symbol_bit(SYMBOL_X) ? grid->nx : 1, grid->ny,
                          uses & symbol_bit(SYMBOL_Z) ? grid->nz : 1},
                         &survey,
                         *parameters};
    measure_sizes(&surveyor);
    for (size_t axis = SYMBOL_X; axis < SYMBOL_T && survey.finite; axis++) {
        if (!(uses & symbol_bit(axis)) || (axis == SYMBOL_Y && !domain->volume))
            continue;
        if (axis != SYMBOL_Y)
            measure_ends(&surveyor, axis);
        survey.need[axis] = find_need(&surveyor, axis);
    }
    double *const sizes[] = {&survey.mean,          &survey.waves,         &survey.in_fringe,
                             &survey.gap[SYMBOL_X], &survey.gap[SYMBOL_Z], &survey.kink[SYMBOL_X],
                             &survey.kink[SYMBOL_Z]};
    for (size_t n = 0; n < sizeof sizes / sizeof *sizes && survey.peak > 0; n++)
        *sizes[n] /= survey.peak;
    survey.peak *= measure_factor(&split.factor, domain, &survey);
    if (survey.finite && formula_uses(formula) & symbol_bit(SYMBOL_T))
        measure_frequency(formula, domain, &survey);
    return survey;
}
