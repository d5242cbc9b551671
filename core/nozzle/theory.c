#include "core/nozzle/theory.h"

#include "core/support/numbers.h"

static const double HIGHEST_MACH = 100;

typedef enum { BRANCH_SUBSONIC, BRANCH_SUPERSONIC } Branch;

/* Areas are logarithms, relative to the inlet. */
typedef struct {
    size_t throat; /* the narrowest face */
    double throat_area, exit_area;
} Duct;

/* T_total / T */
static double heating(double mach) {
    return 1 + (GAS_GAMMA - 1) / 2 * square(mach);
}

/* p / p_total */
static double pressure_ratio(double mach) {
    return pow(heating(mach), -GAS_GAMMA / (GAS_GAMMA - 1));
}

/* A over the sonic area. */
static double area_ratio(double mach) {
    return pow(heating(mach) / heating(1), (GAS_GAMMA + 1) / (2 * (GAS_GAMMA - 1))) / mach;
}

/* Newton's method on ln(area_ratio), which is convex in ln M, from the side far from M = 1. */
static double mach_at(double log_ratio, Branch branch) {
    if (log_ratio <= 0)
        return 1;
    double mach = branch == BRANCH_SUPERSONIC ? 2 * exp(log_ratio) : exp(-log_ratio) / 2;
    for (double change = 1; fabs(change) > 1e-6;) {
        change = (log(area_ratio(mach)) - log_ratio) * heating(mach) / (square(mach) - 1);
        mach *= exp(-change);
    }
    return mach;
}

/* The pressure behind a normal shock over that before it, and the same for the total pressure. */
static double shock_pressure_ratio(double mach) {
    return 1 + 2 * GAS_GAMMA / (GAS_GAMMA + 1) * (square(mach) - 1);
}

static double shock_total_ratio(double mach) {
    const double behind = sqrt(heating(mach) / (GAS_GAMMA * square(mach) - (GAS_GAMMA - 1) / 2));
    return pressure_ratio(mach) * shock_pressure_ratio(mach) / pressure_ratio(behind);
}

static Gas gas_at(double mach, double total_pressure) {
    const double pressure = total_pressure * pressure_ratio(mach);
    return (Gas){pressure * heating(mach), mach * sqrt(GAS_GAMMA / heating(mach)), pressure};
}

static Status measure(const Nozzle *nozzle, Duct *duct) {
    *duct = (Duct){0};
    double widest = 0;
    for (size_t i = 0; i < nozzle->cells; i++) {
        const double rise = nozzle->xi[i] / (double)nozzle->cells;
        if (!(fabs(rise) < 1))
            return FAIL(STATUS_NUMERICAL,
                        "no steady flow on this grid: xi is %.3g at x = %.3g, so the area changes "
                        "more than e-fold in one cell; use a gentler shape or more cells",
                        nozzle->xi[i], nozzle_centre(nozzle->cells, i));
        duct->exit_area += rise;
        widest = fmax(widest, duct->exit_area);
        if (duct->exit_area < duct->throat_area)
            *duct = (Duct){i + 1, duct->exit_area, duct->exit_area};
    }
    if (widest - duct->throat_area > log(area_ratio(HIGHEST_MACH)))
        return FAIL(STATUS_NUMERICAL,
                    "no steady flow can be computed: the widest section is 10^%.0f times the "
                    "narrowest; use a gentler shape",
                    (widest - duct->throat_area) / M_LN10);
    return STATUS_OK;
}

/* The total pressure with which a choked flow leaves at the back pressure. The mass flux gives
 * M^2 heating(M) = q^2 at the exit, with q = (p* / p)(A* / A) sqrt(heating(1)). */
static double exit_total_pressure(const Duct *duct, double back_pressure) {
    const double q2 = heating(1) * square(pressure_ratio(1) / back_pressure *
                                          exp(duct->throat_area - duct->exit_area));
    const double mach = sqrt(2 * q2 / (1 + sqrt(1 + 2 * (GAS_GAMMA - 1) * q2)));
    return back_pressure / pressure_ratio(mach);
}

/* Supersonic from the throat until a shock there would leave no more than this total pressure. */
static void fill_choked(Nozzle *nozzle, const Duct *duct, const double *area, double total_behind) {
    bool shocked = false;
    for (size_t i = 0; i < nozzle->cells; i++) {
        const double ratio = area[i] - duct->throat_area;
        const bool fast = i >= duct->throat && !shocked;
        double mach = mach_at(ratio, fast ? BRANCH_SUPERSONIC : BRANCH_SUBSONIC);
        shocked = shocked || (fast && shock_total_ratio(mach) <= total_behind);
        if (shocked)
            mach = mach_at(ratio + log(total_behind), BRANCH_SUBSONIC);
        gas_to_conserved(gas_at(mach, shocked ? total_behind : 1), nozzle->w + GAS_VARIABLES * i);
    }
}

static Status fill(Nozzle *nozzle, const Duct *duct, const double *area) {
    const double back = nozzle->back_pressure, opening = duct->exit_area - duct->throat_area;
    const double choking = pressure_ratio(mach_at(opening, BRANCH_SUBSONIC));
    nozzle->outlet = (Outlet){.pressure = back};
    if (back > choking) {
        const double exit_mach =
            sqrt(2 / (GAS_GAMMA - 1) * (pow(back, (1 - GAS_GAMMA) / GAS_GAMMA) - 1));
        const double sonic_area = duct->exit_area - log(area_ratio(exit_mach));
        for (size_t i = 0; i < nozzle->cells; i++)
            gas_to_conserved(gas_at(mach_at(area[i] - sonic_area, BRANCH_SUBSONIC), 1),
                             nozzle->w + GAS_VARIABLES * i);
        return STATUS_OK;
    }
    if (duct->throat == 0)
        return FAIL(STATUS_NUMERICAL,
                    "no steady flow with a subsonic inlet: the nozzle is narrowest at x = 0 and "
                    "chokes there; make xi negative at the inlet, or raise the back pressure "
                    "above %.6g of the total pressure",
                    choking);
    const double fast = mach_at(opening, BRANCH_SUPERSONIC);
    const bool shock = back > pressure_ratio(fast) * shock_pressure_ratio(fast);
    /* A nozzle that chokes at its exit keeps the sonic pressure there. */
    if (duct->throat == nozzle->cells)
        nozzle->outlet.pressure = choking;
    else
        nozzle->outlet.supersonic = !shock;
    fill_choked(nozzle, duct, area, shock ? exit_total_pressure(duct, back) : 0);
    return STATUS_OK;
}

Status theory_flow(Nozzle *nozzle) {
    Duct duct;
    TRY(measure(nozzle, &duct));
    SCRATCH_POOL(pool);
    double *area = POOL_NEW(&pool, nozzle->cells, double);
    nozzle_log_area(nozzle, area);
    return fill(nozzle, &duct, area);
}
