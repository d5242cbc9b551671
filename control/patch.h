/* The part of the walls that a control may move, and the values that it may have there. */
#pragma once

#include "control/limit.h"
#include "core/boundary/wall.h"

typedef enum { PATCH_BLOWING, PATCH_STRESS, PATCH_BOTH } PatchKind;

typedef struct {
    bool wall[WALL_COUNT];
    double x_start, x_end;
    size_t modes_x, modes_z; /* the highest harmonics */
    double limit;            /* on |v| at the grid points; 0 for none */
    double smoothing;        /* the length in the optimiser's Sobolev product; 0 for none */
    bool net_flux;           /* the blowing may have a mean */
    PatchKind kind;
    double stress_limit; /* on each component; 0 for none */
    double stress_speed; /* the stress that is as strong as a unit velocity, for trial controls */
} PatchSettings;

/* Values on a patch are [z][point in the window]. */
typedef struct {
    PatchSettings settings;
    WallPlane plane;
    size_t first, width; /* the points in x that lie in the window */
    size_t size;
} Patch;

/* The grid points with x_start <= x <= x_end. */
Share patch_points(const GridSettings *grid, double x_start, double x_end);

Patch patch_new(Pool *pool, const Grid *grid, const PatchSettings *settings);
/* For one component of the stress, which has its own limit and may have a mean. */
Patch patch_for_stress(const Patch *patch);

/* In place: (1 - smoothing^2 Laplacian)^(-1/2), which is symmetric. */
void patch_smooth(const Patch *patch, double *values);

/* In place: keeps the chosen modes, then projects with patch_balance. */
void patch_project(const Patch *patch, double *values);
void patch_project_transpose(const Patch *patch, double *values);

/* Whether that is an orthogonal projection. With both a window and a choice of modes in x it is
 * not. */
static inline bool patch_is_orthogonal(const Patch *patch) {
    return patch->width == patch->plane.nx ||
           patch->settings.modes_x >= highest_harmonic(patch->plane.nx);
}

/* If it is: the nearest values within these bounds that patch_project leaves as they are. The
 * bounds must allow zero. */
void patch_confine(const Patch *patch, const double *lower, const double *upper, double *values);

/* For each point in x: 1, but fading smoothly over a tenth of a window at each of its ends. */
double *patch_taper(Pool *pool, const Patch *patch);

/* patch_project with the values multiplied by a taper in x, in whose shape the net flux is removed.
 */
void patch_project_tapered(const Patch *patch, const double *taper, double *values);

/* Removes, within the window, the net flux and the grid's Nyquist mode in x. The solver drops
 * both, which would otherwise show as blowing outside the window. A stress keeps its mean, and so
 * does blowing with a net flux. */
void patch_balance(const Patch *patch, double *values);

/* Scales the values so that none exceeds the limit, smoothly, and only once they come near it. */
void patch_limit(const Patch *patch, double *values);
/* The transpose of its derivative about the unscaled values. */
void patch_limit_transpose(const Patch *patch, const double *values, double *sensitivity);

void patch_to_wall(const Patch *patch, const double *values, Wall side, Lanes *wall);
/* Collective. */
void patch_from_wall(const Patch *patch, Wall side, const Lanes *wall, double *values);
