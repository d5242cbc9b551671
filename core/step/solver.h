/* A flow on a grid: everything that a time step needs, allocated once. */
#pragma once

#include "core/flow/base.h"
#include "core/spectral/factor.h"
#include "core/spectral/planes.h"
#include "core/state/state.h"
#include "core/step/scheme.h"
#include "core/terms/les/settings.h"
#include "core/terms/term.h"
#include "core/terms/wall_model/settings.h"

typedef struct {
    FlowSettings flow;
    GridSettings grid;
    FringeSettings fringe;
    Curve free_stream; /* on the lid of a growing layer */
    LesSettings les;
    WallSettings wall;
    bool with_adjoint;  /* makes room for the adjoint's fields */
    bool with_pressure; /* and for the forces' part of the pressure */
    SchemeKind scheme;
    double frame; /* the speed of the moving frame along x */
} SolverSettings;

/* One thread's room for one block. */
typedef struct {
    Factor factor;
    Lanes *series; /* [degree][field] */
    Lanes *terms;  /* [p or q][ny] */
    Lanes *column;
} BlockWork;

typedef struct Solver {
    SolverSettings settings;
    Scheme scheme;
    double wave_speed; /* see flow_wave_speed */
    Laminar laminar;
    Laminar local; /* for linear theory: the same, or under a given free stream the settled flow */
    Base base;
    Grid grid;
    Planes dealiased, plain;
    Exchange exchange;
    size_t products, fluxes; /* fields that the planes form, and that they hand back */
    double *base_lines;      /* [own dealiased pair][component][line] */
    double *frame_line;      /* the frame's speed along a dealiased line */
    double *damping;         /* the fringe's lambda along a dealiased line */
    size_t damping_first;    /* its first vector that is not zero starts at this value */
    /* For each own block of a growing layer's lid, or NULL: its v for a mean v of 1 on the wall, if
     * v is given; the base flow's pressure, if u is. */
    Lanes *lid_return, *lid_pressure;
    struct Source *sources;
    struct Source *base_sources;   /* the last of them, which hold the undisturbed flow */
    const Term *terms[TERM_COUNT]; /* NULL for those that it lacks */
    void *models[TERM_COUNT];      /* what each works with */
    size_t balance;                /* its offset in a state's memory */
    Lanes *carry; /* the explicit terms of the stage before; the adjoint's sensitivity to them */
    double *partials; /* sums by pair of planes, added in order so that threads change no bit */
    BlockWork *work;
} Solver;

/* For solver_new: all but the terms and the carry. */
Status solver_init(Pool *pool, const SolverSettings *settings, Solver *solver);

/* Each rank needs a plane pair. */
size_t solver_most_ranks(const GridSettings *grid);

/* The calling thread's. */
BlockWork *solver_work(const Solver *solver);

static inline size_t solver_walls(const Solver *solver) {
    return flow_walls(&solver->settings.flow);
}

/* Where means are taken: at each point in x of a spatial layer, else once for the whole plane. */
static inline size_t solver_stations(const SolverSettings *settings) {
    return flow_is_spatial(&settings->flow) ? settings->grid.nx : 1;
}

/* What acts on the walls is Lanes [part][own block][wall]: the wall-normal velocity, and two more
 * components: of the stress under slip, or of the velocity if the walls slide. */
typedef enum { PART_NORMAL, PART_X, PART_Z, PART_COUNT } WallPart;

static inline size_t wall_part_size(const Grid *grid) {
    return grid->own.count * WALL_COUNT;
}

static inline size_t wall_size(const Grid *grid) {
    return grid->wall_parts * wall_part_size(grid);
}

/* Of the parts that are velocities, which come first. */
static inline size_t wall_velocity_size(const Grid *grid) {
    return grid->velocity_parts * wall_part_size(grid);
}

static inline Lanes *wall_part(const Grid *grid, const Lanes *wall, WallPart part) {
    return (Lanes *)wall + part * wall_part_size(grid);
}

static inline bool wall_part_has_mean(const Grid *grid, WallPart part) {
    return part != PART_NORMAL || grid->net_flux;
}

/* The sign of y that leads from a wall into the flow. */
static inline double wall_inward(Wall wall) {
    return wall == WALL_LOWER ? 1 : -1;
}

/* A function of one block; solver_for_blocks shares this rank's blocks among the threads. */
typedef void BlockTask(const Solver *solver, size_t block, const void *context);
void solver_for_blocks(const Solver *solver, BlockTask *task, const void *context);

/* One block of state - reference, in the calling thread's terms unless reference is NULL. */
const Lanes *solver_deviation(const Solver *solver, size_t block, const Lanes *state,
                              const Lanes *reference);
