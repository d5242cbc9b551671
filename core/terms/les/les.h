/* What the subgrid models share. Each has the stress -2 C |S| S, where C stands for (C_s Delta)^2.
 * They work on the grid's own points: the stress is no polynomial, so padding would not make it
 * exact. */
#pragma once

#include "core/spectral/averages.h"
#include "core/state/archive.h"
#include "core/step/flux.h"

/* The profiles in a state's memory. */
typedef enum {
    LES_COEFFICIENT, /* C, or its mean */
    LES_ERROR,       /* of the Germano identity, squared, over the model's stress squared */
    LES_WEIGHT,      /* of the constraint */
    LES_RESOLVED,    /* running means: of u'v', */
    LES_SHEAR,       /* of 2 |S| S_xy, */
    LES_VISCOUS,     /* of nu dU/dy, */
    LES_DEFECT,      /* and of the error's two parts */
    LES_STRESS,
    /* From here on they are a second part of the state. */
    LES_MEAN_VISCOSITY, /* acts on the mean over z of the shear alone */
    LES_EARLIER,        /* C before its last update */
    LES_PROFILES
} LesProfile;

/* These follow the profiles of the two parts. */
typedef enum {
    LES_AGE,         /* the time since the memory was started, as of C's last update */
    LES_WAITED_TIME, /* the time and the steps since that update */
    LES_WAITED_STEPS,
    LES_SHARE, /* in the second part: that update's share of the running means */
    LES_CLOCKS
} LesClock;

/* With Lagrangian averaging the memory also has these, as [own pair][field][z][line]. */
typedef enum { LOCAL_LM, LOCAL_MM, LOCAL_COEFFICIENT, LOCAL_FIELDS } LocalField;

/* The fields of a stage's kernel. The strain and the stress come first, then, for a zone or the
 * mixed model, the velocity and the force. The mixed model adds the filtered velocity, and the
 * products that are to be filtered. */
enum { LES_FILTERED = PRODUCT_COUNT_FORCED, LES_UNFILTERED = PRODUCT_COUNT_FORCED };

/* The two profiles that a stage reads. */
enum { VISCOSITY_COEFFICIENT, VISCOSITY_MEAN, VISCOSITY_COUNT };

typedef struct Les {
    LesSettings settings;
    TurbulentScales scales;
    Planes planes, filtered; /* the latter for what has passed the test filter */
    Exchange exchange;
    size_t fluxes, inputs, outputs;
    size_t stations, profile_size;
    size_t profiles[2], locals;           /* offsets in a state */
    double *base;                         /* flux_base_lines */
    double *coefficient, *mean_viscosity; /* [own pair][line], for the state in hand */
    double *width, *largest;              /* Delta and the limit on C, for each plane */
    double *zone_velocity;                /* U of the forced zone, for each plane */
    Lanes *filter_x;                      /* the test filter, for each tile */
    double *filter_z;                     /* and each |harmonic| */
    double *earlier;      /* the Lagrangian means, with a neighbour's pair on each side */
    Averages averages;    /* of the Germano identity */
    Averages viscosities; /* of a local C, or of the sensitivities in the adjoint */
} Les;

/* NULL without a subgrid model. Collective. */
void *les_new(Pool *pool, Solver *solver);

static inline Les *solver_les(const Solver *solver) {
    return solver->models[TERM_SUBGRID];
}

static inline double *les_profile(const Les *les, const Lanes *state, LesProfile profile) {
    const bool second = profile >= LES_MEAN_VISCOSITY;
    return state_memory(state, les->profiles[second]) +
           (profile - (second ? LES_MEAN_VISCOSITY : 0)) * les->profile_size;
}

static inline double *les_clock(const Les *les, const Lanes *state, LesClock clock) {
    return clock == LES_SHARE ? les_profile(les, state, LES_PROFILES)
                              : les_profile(les, state, LES_STRESS) + les->profile_size + clock;
}

/* The values in one field of one pair. */
static inline size_t les_local_size(MeshSize size) {
    return size.z * planes_line_length(size.x);
}

static inline double *les_local(const Les *les, const Lanes *state, size_t own_pair,
                                LocalField field) {
    return state_memory(state, les->locals) +
           (own_pair * LOCAL_FIELDS + field) * les_local_size(les->planes.mesh.size);
}

/* The test filter's factors for the modes of a ModeMap on the model's planes. */
static inline Lanes les_filter(const Les *les, const Lanes *kx, double kz) {
    const double along_z =
        les->filter_z[(size_t)(fabs(kz) * les->planes.grid->settings.lz / (2 * M_PI) + 0.5)];
    Lanes filter = {0};
    lanes_add(1, along_z, &les->filter_x[kx - les->planes.kx], &filter);
    return filter;
}

/* to = filter from, for so many fields. */
static inline void les_apply_filter(const Lanes *filter, size_t count, const Lanes *from,
                                    Lanes *to) {
    for (size_t f = 0; f < count; f++)
        FOR_LANES (l)
            to[f].part[l] = filter->part[l] * from[f].part[l];
}
