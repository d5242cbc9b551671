/* The equations are written once, in complex numbers. Every operation is analytic, so
 * Im R(w + i h v) / h is the derivative along v to round-off (the complex step). */
#include "core/nozzle/scheme.h"

#include <complex.h>

#include "core/support/numbers.h"

static const double PROBE = 0x1p-100;
/* Jameson's customary weights of the second and fourth differences. */
static const double SECOND_WEIGHT = 1.0 / 2, FOURTH_WEIGHT = 1.0 / 32;
/* The width over which the switch's absolute value is rounded. */
static const double SWITCH_ROUNDING = 1e-4;

typedef double complex Number;

typedef struct {
    Number at[GAS_VARIABLES];
} Vector;

typedef struct {
    Number density, velocity, pressure;
} Primitive;

typedef struct {
    Primitive gas;
    Number speed, sensor;
    Vector flux;
    Vector damped, curvature; /* rho (1, u, H), which keeps H uniform, and its second difference */
} Cell;

struct NozzleWork {
    Vector *w, *residual;
    Cell *cells;
};

NozzleWork *scheme_work(Pool *pool, size_t cells) {
    NozzleWork *work = POOL_NEW(pool, 1, NozzleWork);
    *work = (NozzleWork){POOL_NEW(pool, cells, Vector), POOL_NEW(pool, cells, Vector),
                         POOL_NEW(pool, cells, Cell)};
    return work;
}

/* To first order in the imaginary part, which is all that a probe has, and faster than csqrt. */
static Number root(Number z) {
    const double value = sqrt(creal(z));
    return value + I * (cimag(z) / (2 * value));
}

static Number inverse(Number z) {
    const double value = 1 / creal(z);
    return value - I * (cimag(z) * square(value));
}

static Number exponential(Number z) {
    return exp(creal(z)) * (1 + I * cimag(z));
}

static Vector vector_of(const double *w) {
    return (Vector){{w[GAS_MASS], w[GAS_MOMENTUM], w[GAS_ENERGY]}};
}

static Primitive primitive(Vector w) {
    const Number velocity = w.at[GAS_MOMENTUM] * inverse(w.at[GAS_MASS]);
    return (Primitive){w.at[GAS_MASS], velocity,
                       (GAS_GAMMA - 1) * (w.at[GAS_ENERGY] - w.at[GAS_MOMENTUM] * velocity / 2)};
}

static Number sound_speed(Primitive gas) {
    return root(GAS_GAMMA * gas.pressure * inverse(gas.density));
}

/* rho H = rho e + p */
static Number enthalpy(Primitive gas) {
    return GAS_GAMMA / (GAS_GAMMA - 1) * gas.pressure +
           gas.density * gas.velocity * gas.velocity / 2;
}

static Vector flux(Primitive gas) {
    const Number mass = gas.density * gas.velocity;
    return (Vector){{mass, mass * gas.velocity + gas.pressure, enthalpy(gas) * gas.velocity}};
}

/* g is f without the pressure. */
static Vector source_of(Vector cell_flux, Primitive gas) {
    cell_flux.at[GAS_MOMENTUM] -= gas.pressure;
    return cell_flux;
}

/* The inlet face has the total conditions and the first cell's Mach number. */
static Primitive inlet_ghost(Primitive first) {
    const Number mach = first.velocity * inverse(sound_speed(first));
    const Number temperature = inverse(1 + (GAS_GAMMA - 1) / 2 * mach * mach);
    const Number density = cpow(temperature, 1 / (GAS_GAMMA - 1));
    return (Primitive){2 * density - first.density,
                       2 * mach * root(GAS_GAMMA * temperature) - first.velocity,
                       2 * density * temperature - first.pressure};
}

static Primitive outlet_ghost(Outlet outlet, Primitive last) {
    if (!outlet.supersonic)
        last.pressure = 2 * outlet.pressure - last.pressure;
    return last;
}

static Vector mean(Vector a, Vector b) {
    for (size_t m = 0; m < GAS_VARIABLES; m++)
        a.at[m] = (a.at[m] + b.at[m]) / 2;
    return a;
}

/* The end cells have no second differences, so the dissipation needs no ghost cells. */
static void prepare_cells(size_t count, const Vector *w, Cell *cells) {
    for (size_t i = 0; i < count; i++) {
        const Primitive gas = primitive(w[i]);
        cells[i].gas = gas;
        cells[i].speed = gas.velocity + sound_speed(gas);
        cells[i].flux = flux(gas);
        cells[i].damped = w[i];
        cells[i].damped.at[GAS_ENERGY] += gas.pressure;
    }
    for (size_t i = 1; i + 1 < count; i++) {
        const Number outer = cells[i - 1].gas.pressure + cells[i + 1].gas.pressure,
                     inner = 2 * cells[i].gas.pressure;
        cells[i].sensor = (outer - inner) * inverse(outer + inner);
        for (size_t m = 0; m < GAS_VARIABLES; m++)
            cells[i].curvature.at[m] =
                cells[i - 1].damped.at[m] - 2 * cells[i].damped.at[m] + cells[i + 1].damped.at[m];
    }
}

/* F = (f_left + f_right)/2 - (u + c)(e2 Dw - e4 D^3 w). Jameson's switches, e2 = k2 max |sensor|
 * and e4 = max(0, k4 - e2), are rounded so that the flow is differentiable in the shape. */
static Vector inner_flux(const Cell *left, const Cell *right, Frozen frozen) {
    const Number sensor = root(left->sensor * left->sensor + right->sensor * right->sensor +
                               square(SWITCH_ROUNDING)) -
                          SWITCH_ROUNDING;
    const Number speed = (left->speed + right->speed) / 2;
    Number second = speed * SECOND_WEIGHT * sensor;
    Number fourth = speed * FOURTH_WEIGHT * exponential(-SECOND_WEIGHT / FOURTH_WEIGHT * sensor);
    if (frozen.dissipation) {
        second = creal(second);
        fourth = creal(fourth);
    }
    Vector face = mean(left->flux, right->flux);
    for (size_t m = 0; m < GAS_VARIABLES; m++)
        face.at[m] -= second * (right->damped.at[m] - left->damped.at[m]) -
                      fourth * (right->curvature.at[m] - left->curvature.at[m]);
    return face;
}

static void evaluate(const Nozzle *nozzle, Frozen frozen) {
    const NozzleWork *work = nozzle->work;
    const Cell *cells = work->cells;
    prepare_cells(nozzle->cells, work->w, work->cells);
    Vector ghost = flux(inlet_ghost(cells[0].gas));
    for (size_t m = 0; frozen.inlet && m < GAS_VARIABLES; m++)
        ghost.at[m] = creal(ghost.at[m]);
    Vector in = mean(ghost, cells[0].flux);
    for (size_t i = 0; i < nozzle->cells; i++) {
        const Vector out =
            i + 1 < nozzle->cells
                ? inner_flux(&cells[i], &cells[i + 1], frozen)
                : mean(cells[i].flux, flux(outlet_ghost(nozzle->outlet, cells[i].gas)));
        const Vector source = source_of(cells[i].flux, cells[i].gas);
        const double rise = nozzle->xi[i] / (double)nozzle->cells;
        for (size_t m = 0; m < GAS_VARIABLES; m++)
            work->residual[i].at[m] = out.at[m] - in.at[m] + rise * source.at[m];
        in = out;
    }
}

static void load(const Nozzle *nozzle, const double *w) {
    for (size_t i = 0; i < nozzle->cells; i++)
        nozzle->work->w[i] = vector_of(w + GAS_VARIABLES * i);
}

void scheme_residual(const Nozzle *nozzle, const double *w, double *residual) {
    load(nozzle, w);
    evaluate(nozzle, (Frozen){0});
    for (size_t row = 0; row < GAS_VARIABLES * nozzle->cells; row++)
        residual[row] = creal(nozzle->work->residual[row / GAS_VARIABLES].at[row % GAS_VARIABLES]);
}

static void store_column(const Nozzle *nozzle, size_t column) {
    const size_t cell = column / GAS_VARIABLES,
                 end = size_min(cell + SCHEME_REACH + 1, nozzle->cells);
    for (size_t i = cell - size_min(cell, SCHEME_REACH); i < end; i++)
        for (size_t m = 0; m < GAS_VARIABLES; m++)
            *band_at(&nozzle->jacobian, GAS_VARIABLES * i + m, column) =
                cimag(nozzle->work->residual[i].at[m]) / PROBE;
}

/* Columns a whole stencil apart share no row, so one probe gives them all. */
void scheme_jacobian(const Nozzle *nozzle, Frozen frozen) {
    enum { PERIOD = GAS_VARIABLES * (2 * SCHEME_REACH + 1) };
    const size_t size = nozzle->jacobian.size;
    band_clear(&nozzle->jacobian);
    for (size_t first = 0; first < PERIOD; first++) {
        load(nozzle, nozzle->w);
        for (size_t column = first; column < size; column += PERIOD)
            nozzle->work->w[column / GAS_VARIABLES].at[column % GAS_VARIABLES] += I * PROBE;
        evaluate(nozzle, frozen);
        for (size_t column = first; column < size; column += PERIOD)
            store_column(nozzle, column);
    }
}

void scheme_source(const double *w, double *source) {
    const Primitive gas = primitive(vector_of(w));
    const Vector g = source_of(flux(gas), gas);
    for (size_t m = 0; m < GAS_VARIABLES; m++)
        source[m] = creal(g.at[m]);
}

void scheme_flux_derivative(const double *w, double derivative[GAS_VARIABLES][GAS_VARIABLES]) {
    for (size_t n = 0; n < GAS_VARIABLES; n++) {
        Vector probed = vector_of(w);
        probed.at[n] += I * PROBE;
        const Vector f = flux(primitive(probed));
        for (size_t m = 0; m < GAS_VARIABLES; m++)
            derivative[m][n] = cimag(f.at[m]) / PROBE;
    }
}
