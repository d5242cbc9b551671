#include "simulation/setup/free_stream.h"

#include "core/spectral/fourier.h"
#include "io/case/idle.h"
#include "io/table/table.h"
#include "simulation/setup/formulas.h"

/* A formula gets so many samples for each grid point, and at least so many in all. */
enum { SAMPLES_PER_POINT = 4, FEWEST_SAMPLES = 2048 };
/* Of the curve's range: what the grid may miss between its points. Of U_inf: a notable offset. */
static const double TOLERATED_MISFIT = 0.01, TOLERATED_OFFSET = 0.01;
/* Flow that enters through the lid is stable up to |v| height / nu = this times (ny - 1)^2. */
static const double STABLE_INFLOW = 0.5;

const char *const *free_stream_key(const Case *c) {
    if (c->free_stream.v || c->free_stream.u)
        return c->free_stream.v ? &c->free_stream.v : &c->free_stream.u;
    return c->free_stream.file ? &c->free_stream.file : NULL;
}

Status setup_curve(Pool *pool, const Case *c, const char *const *key, double factor, Curve *curve) {
    SCRATCH_POOL(scratch);
    const CaseItems *parameters = &c->items[ITEM_PARAMETER];
    const size_t count = size_max(SAMPLES_PER_POINT * c->grid.nx, FEWEST_SAMPLES);
    Formula formula;
    SymbolValues at = {0};
    TRY(setup_formula(&scratch, c, key, symbol_bit(SYMBOL_X), &formula));
    for (size_t p = 0; p < parameters->count; p++) {
        const CaseParameter *parameter = &parameters->at[p].parameter;
        at.of[SYMBOL_PARAMETERS + p] = parameter->value;
        if (formula_uses(&formula) & parameter_bit(p) && parameter->lower < parameter->upper)
            return case_fail(c, key,
                             "the parameter %s has bounds, but only those of actuators are "
                             "optimised; fix it, and vary it in a campaign",
                             parameters->at[p].name);
    }
    FormulaLine line = formula_line_new(&scratch, &formula, count, c->grid.lx);
    formula_line_evaluate(&line, &at, NULL);
    double *x = POOL_NEW(pool, count, double), *values = POOL_NEW(pool, count, double);
    *curve = (Curve){0, x, values};
    for (size_t i = 0; i < count; curve->count = ++i) {
        x[i] = c->grid.lx * (double)i / (double)count;
        values[i] = factor * line.value[i];
        if (!isfinite(values[i]))
            return x[i] > setup_physical_length(c)
                       ? STATUS_OK
                       : case_fail(c, key,
                                   "the value is not finite at x = %.6g; look for a division by "
                                   "zero, or a root or logarithm of a negative number",
                                   x[i]);
    }
    return STATUS_OK;
}

static Status read_table(Pool *pool, const Case *c, SolverSettings *settings) {
    Table table;
    Curve *curve = &settings->free_stream;
    const double length = setup_physical_length(c), slack = 1e-6 * length;
    TRY(table_read_for_team(pool, c->free_stream.file, &table));
    const bool has_u = table_find(&table, "u") != NULL;
    if (has_u == (table_find(&table, "v") != NULL))
        return FAIL(STATUS_BAD_INPUT, "%s has %s; give it the columns x and v, or x and u",
                    table.path,
                    has_u ? "both u and v, and the flow decides one of them" : "neither u nor v");
    settings->flow.top = has_u ? TOP_GIVEN_U : TOP_GIVEN_V;
    TRY(table_column(&table, "x", &curve->x));
    TRY(table_column(&table, has_u ? "u" : "v", &curve->values));
    table_warn_of_unread(&table);
    curve->count = table.rows;
    for (size_t i = 1; i < table.rows; i++)
        if (curve->x[i] <= curve->x[i - 1])
            return FAIL(STATUS_BAD_INPUT,
                        "%s:%zu: x does not rise here; sort the rows, and give each x once",
                        table.path, table.lines[i]);
    if (table.rows < 2)
        return FAIL(
            STATUS_BAD_INPUT,
            "%s has too few rows to cover the box; give it rows from x = 0 to the fringe at %g",
            table.path, length);
    if (curve->x[0] > slack || curve->x[table.rows - 1] < length - slack)
        return FAIL(STATUS_BAD_INPUT,
                    "%s runs from x = %g to %g, and does not cover the box; extend it from 0 to "
                    "the fringe at %g",
                    table.path, curve->x[0], curve->x[table.rows - 1], length);
    return STATUS_OK;
}

static double stream_at(const SolverSettings *settings, double x) {
    return curve_periodic(&settings->free_stream, &settings->fringe, settings->grid.lx, x);
}

/* A given v leaves the free stream the flow rate that it has not yet taken. */
static Status check_direction(const Case *c, const Laminar *laminar,
                              const SolverSettings *settings) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &settings->grid;
    const bool given_u = settings->flow.top == TOP_GIVEN_U;
    double *rate = POOL_NEW(&pool, grid->nx, double), entering = 0;
    if (!given_u)
        free_stream_flow_rate(&settings->free_stream, &settings->fringe, grid, rate);
    for (size_t i = 0; i < grid->nx; i++) {
        const double x = grid->lx * (double)i / (double)grid->nx, value = stream_at(settings, x);
        const double carried =
            laminar_edge_speed(laminar, x) * (grid->height - laminar_thickness(laminar, x));
        if (x > setup_physical_length(c))
            break;
        if (given_u && value <= 0)
            return case_fail(c, free_stream_key(c),
                             "the free stream reverses: u is %.3g at x = %.4g, and the layer needs "
                             "a flow towards the fringe; keep u above 0",
                             value, x);
        if (!given_u && carried + rate[i] <= 0)
            return case_fail(c, free_stream_key(c),
                             "the free stream reverses at x = %.4g, as the lid has by then taken "
                             "all the flow that enters the box; weaken v, or raise grid.ly",
                             x);
        const double slope = (stream_at(settings, x + grid->lx / (double)grid->nx) - value) *
                             (double)grid->nx / grid->lx;
        entering = fmax(entering, given_u ? slope * grid->height : -value);
    }
    const double needed =
        1 + sqrt(entering * grid->height / (STABLE_INFLOW * settings->flow.viscosity));
    if (needed > (double)grid->ny)
        case_warn(c, free_stream_key(c),
                  "the flow that enters through the lid is not resolved there, and false waves may "
                  "grow in it; raise grid.ny to %zu",
                  (size_t)ceil(needed) | 1);
    if (given_u && fabs(stream_at(settings, 0) - 1) > TOLERATED_OFFSET)
        case_warn(c, free_stream_key(c),
                  "u is %.4g at the inflow, but flow.reynolds and the inflow's profile are for a "
                  "speed of 1; divide u by its value there",
                  stream_at(settings, 0));
    return STATUS_OK;
}

/* Compares the grid's series with the curve, half way between the points. */
static void check_resolution(const Case *c, const SolverSettings *settings) {
    SCRATCH_POOL(pool);
    const size_t nx = settings->grid.nx;
    const double dx = settings->grid.lx / (double)nx;
    double *values = POOL_NEW(&pool, 2 * nx, double), low = INFINITY, high = -INFINITY, misfit = 0;
    double complex *harmonics = POOL_NEW(&pool, nx, double complex);
    for (size_t i = 0; i < nx; i++)
        values[i] = stream_at(settings, dx * (double)i);
    fourier_analyse(nx, values, harmonics);
    fourier_synthesise(highest_harmonic(nx) + 1, harmonics, 2 * nx, values);
    for (size_t i = 0; dx * (double)i / 2 <= setup_physical_length(c); i++) {
        const double exact = stream_at(settings, dx * (double)i / 2);
        low = fmin(low, exact);
        high = fmax(high, exact);
        misfit = fmax(misfit, fabs(values[i] - exact));
    }
    if (misfit > TOLERATED_MISFIT * (high - low) + 1e-9)
        case_warn(c, free_stream_key(c),
                  "this is finer than the grid's resolution in x, which misses it by up to %.2g; "
                  "smooth it, or raise grid.nx",
                  misfit);
}

Status setup_free_stream(Pool *pool, const Case *c, const Laminar *laminar,
                         SolverSettings *settings) {
    const char *const *key = free_stream_key(c);
    if (!key)
        return STATUS_OK;
    CASE_USE(c, key);
    if (!flow_is_spatial(&settings->flow))
        return case_fail(c, key,
                         "only a growing layer takes this; set flow.kind = boundary_layer with "
                         "flow.growth = spatial");
    if (c->flow.top != TOP_ASYMPTOTIC)
        return case_fail(c, &c->flow.top,
                         "[free_stream] sets the condition at the top; remove one of them");
    if (key == &c->free_stream.file) {
        TRY(case_blame(c, key, team_agree(read_table(pool, c, settings))));
    } else {
        settings->flow.top = key == &c->free_stream.u ? TOP_GIVEN_U : TOP_GIVEN_V;
        TRY(setup_curve(pool, c, key, 1, &settings->free_stream));
    }
    check_resolution(c, settings);
    return check_direction(c, laminar, settings);
}
