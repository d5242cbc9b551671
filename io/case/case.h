/* A case: one typed field for each key of the case file. keys.c gives their ranges and defaults. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include "control/actuators/settings.h"
#include "control/feedback/settings.h"
#include "control/nozzle_design.h"
#include "control/wall_model/settings.h"
#include "core/observe/sensors.h"
#include "core/step/scheme.h"
#include "core/support/error.h"
#include "core/support/pool.h"
#include "core/terms/les/settings.h"
#include "core/terms/wall_model/settings.h"

typedef enum {
    INITIAL_LAMINAR,
    INITIAL_FILE,
    INITIAL_OBLIQUE,
    INITIAL_EIGENMODE,
    INITIAL_OPTIMAL,
    INITIAL_NOISE,
    INITIAL_TURBULENT,
    INITIAL_FORMULA,
} InitialKind;
typedef enum { INFLOW_NONE, INFLOW_EIGENMODE, INFLOW_STREAK, INFLOW_FILE } InflowKind;
typedef enum {
    CONTROL_NONE,
    CONTROL_BLOWING,
    CONTROL_INITIAL,
    CONTROL_STRESS,
    CONTROL_BLOWING_AND_STRESS
} ControlKind;
typedef enum { WALLS_BOTH, WALLS_LOWER, WALLS_UPPER } Walls;
typedef enum {
    OBJECTIVE_ENERGY,
    OBJECTIVE_TERMINAL_ENERGY,
    OBJECTIVE_DRAG,
    OBJECTIVE_MEAN_PROFILE,
    OBJECTIVE_NET_POWER,
    OBJECTIVE_SEPARATION
} ObjectiveKind;
typedef enum {
    TARGET_SETTLED,
    TARGET_SIMILARITY,
    TARGET_FILE,
    TARGET_MEAN,
    TARGET_LOG_LAW
} TargetKind;
typedef enum { FEEDBACK_NONE, FEEDBACK_RICCATI, FEEDBACK_OPPOSITION, FEEDBACK_LQG } FeedbackKind;
typedef enum { THROUGH_WALLS, THROUGH_ACTUATORS } FeedbackThrough;
typedef enum { BASE_LAMINAR, BASE_MEAN } FeedbackBase;
typedef enum { LES_TARGET_SPALART_ALLMARAS, LES_TARGET_ALGEBRAIC, LES_TARGET_FILE } LesTarget;
typedef enum { LES_ADJOINT_EXACT, LES_ADJOINT_FROZEN } LesAdjoint;
typedef enum { NEAR_WALL_NONE, NEAR_WALL_CABOT_MOIN } NearWall;

typedef enum {
    COMMAND_RUN,
    COMMAND_OPTIMIZE,
    COMMAND_COMPARE,
    COMMAND_GRADCHECK,
    COMMAND_RICCATI,
    COMMAND_STABILITY,
    COMMAND_NOZZLE,
    COMMAND_WALLMODEL,
    COMMAND_GRADIENT,
} CaseCommand;
typedef enum { COMBINE_PRODUCT, COMBINE_TOGETHER } Combination;

typedef struct {
    bool enabled;
    double bytes;       /* 0 unless a size was given */
    const char *folder; /* NULL unless a folder was given */
} CaseDisk;

typedef struct {
    const double *values;
    size_t count;
} CaseList;

/* Where a key's value came from. */
typedef enum { ORIGIN_NONE, ORIGIN_DEFAULT, ORIGIN_FILLED, ORIGIN_FILE, ORIGIN_SET } Origin;
typedef struct {
    Origin origin;
    size_t line;
    const char *text; /* as the user typed it */
} CaseSource;

/* Whether a key took effect; see idle.h. One given at its derived value may be a mere record. */
typedef enum { USE_NONE, USE_AS_DERIVED, USE_READ } KeyUse;

/* One key of [sweep], with its values as they would stand in a case. */
enum { SWEEP_AXIS_LIMIT = 16 };
typedef struct {
    const char *name; /* section.key */
    const struct Key *key;
    const char *item; /* NULL unless the key is an item's */
    const char *const *values;
    size_t count;
    CaseSource source;
} SweepAxis;

enum {
    CASE_KEY_CAPACITY = 256,
    ITEM_KEY_CAPACITY = 12,
    CASE_FILE_LIMIT = 1 << 20, /* bytes */
    CASE_LINE_LIMIT = 8192,    /* bytes, in lines other than comments */
};

/* What a case may have any number of, each under a name of the user's. */
typedef enum { ITEM_PARAMETER, ITEM_ACTUATOR, ITEM_SENSOR, ITEM_KINDS } ItemKind;

typedef struct {
    double value, lower, upper; /* the bounds are equal if there are none */
} CaseParameter;

typedef struct {
    ActuatorComponent component;
    Walls walls;
    const char *shape;
    SignalKind signal;
    const char *omega;
    size_t harmonics;
    double start, end, interval, limit, penalty;
} CaseActuator;

typedef struct {
    SensorKind measures;
    double x, y, z;
} CaseSensor;

typedef struct {
    const char *name; /* as first typed; letter case does not count */
    size_t line;      /* of its section, or 0 */
    union {
        CaseParameter parameter;
        CaseActuator actuator;
        CaseSensor sensor;
    };
    CaseSource sources[ITEM_KEY_CAPACITY];
    KeyUse uses[ITEM_KEY_CAPACITY];
} CaseItem;

typedef struct {
    CaseItem *at;
    size_t count, room;
} CaseItems;

/* A key without a value holds 0 or NULL. Paths are absolute. A Case may be copied by assignment,
 * and the copies then share their items. */
typedef struct {
    struct {
        FlowKind kind;
        double reynolds, re_bulk, re_tau;
        Driving driving;
        double bulk_velocity, suction;
        Growth growth;
        double m, crossflow;
        TopCondition top;
    } flow;
    struct {
        size_t nx, ny, nz;
        double lx, lz, ly;
        bool dealias_y;
    } grid;
    struct {
        double end, dt, cfl;
        SchemeKind scheme;
        double frame;
        double wall_clock; /* seconds */
    } time;
    struct {
        InitialKind kind;
        const char *u, *v, *w, *file;
        double alpha, beta, energy;
        size_t seed;
        double noise, added_noise, rescale;
        size_t ensemble;
        double settle, spin_up;
    } initial;
    struct {
        double strength, length, rise, fall;
    } fringe;
    struct {
        const char *v, *u, *file;
    } free_stream;
    struct {
        double amplitude, x, x_width, y_width, beta, omega;
    } forcing;
    struct {
        double amplitude, x, x_width, beta, omega;
    } strip;
    struct {
        double amplitude, x, x_width, y_width, wavelength, omega;
    } trip;
    struct {
        InflowKind kind;
        double amplitude, alpha, omega, beta, x, x_start, x_end;
        const char *file;
    } inflow;
    struct {
        ControlKind kind;
        Walls walls;
        double start, end, interval, x_start, x_end;
        size_t modes_x, modes_z; /* SIZE_MAX for the word all */
        double limit, penalty, stress_limit, stress_penalty, rate_penalty, smoothing;
        bool net_flux;
        const char *file;
    } control;
    struct {
        ObjectiveKind kind;
        double start, end, x_start, x_end;
        TargetKind target;
        double smoothing;
        const char *file;
    } objective;
    struct {
        size_t iterations;
        double tolerance;
        size_t history;
        bool precondition;
        double horizon, advance;
        bool verify;
    } optimizer;
    struct {
        double memory;    /* bytes */
        size_t snapshots; /* SIZE_MAX for the word all */
        CaseDisk disk;
    } adjoint;
    struct {
        double alpha, beta;
        bool transient;
        double time;
        bool neutral;
        double omega;
        bool streak;
        double x, x_end;
    } stability;
    struct {
        FeedbackKind kind;
        double penalty, x; /* the first is 0 for auto */
        const char *file;
        double height, velocity_penalty;
        FeedbackThrough through;
        FeedbackBase base;
        double wall_weight, renewal;
        EstimatorKind estimator;
        unsigned measures;
        Walls sensor_walls;
        double sensor_start, sensor_end, noise, noise_ratio, correlation;
        const char *estimate;
    } feedback;
    struct {
        const char *file, *zone;
        double viscosity, pressure_gradient, convection, wall_stress, wall_y, wall_slope, height,
            hickel_height;
    } wallmodel;
    struct {
        LesModel model;
        Averaging averaging;
        size_t update_steps;
        double constant, similarity;
        NearWall near_wall;
        double near_wall_height;
        LesTarget target;
        const char *file;
        ConstraintForm constraint;
        double weight, threshold, reach, memory, zone, zone_rate;
        LesAdjoint adjoint;
    } les;
    struct {
        WallModelKind model;
        double height;
        const char *height_factor;
        double thickness, filter, stress, hickel_height;
        WallTarget target;
        const char *file;
        WallCostKind cost;
        CostRegion region;
        double window;
        PlainStress plain_stress;
        MeanLaw law;
        Predictor predictor;
        double penalty;
        size_t iterations;
        double tolerance;
    } wall;
    struct {
        double start, every, x;
        const char *reference, *reference_stress;
    } statistics;
    struct {
        double fields_every, restart_every, animation_every, animation_y;
        bool figures;
    } output;
    struct {
        size_t cells;
        double total_pressure, total_temperature, back_pressure;
        CaseList shape, target;
        const char *target_file;
        DesignVariables variables;
        double lower, upper, smoothing;
        NozzleAdjoint adjoint;
    } nozzle;
    struct {
        CaseCommand command;
        Combination combine;
        bool continuation;
        size_t jobs, member;
        const char *x, *y;
    } campaign;
    struct {
        size_t count;
        SweepAxis axes[SWEEP_AXIS_LIMIT];
    } sweep;
    CaseItems items[ITEM_KINDS];

    const char *path; /* of the case file, as typed */
    CaseSource sources[CASE_KEY_CAPACITY];
    KeyUse *uses; /* for each key */
} Case;

static inline bool case_controls_start(const Case *c) {
    return c->control.kind == CONTROL_INITIAL;
}

static inline bool case_controls_stress(const Case *c) {
    return c->control.kind == CONTROL_STRESS || c->control.kind == CONTROL_BLOWING_AND_STRESS;
}

/* The disturbance of the start comes with its own energy. */
static inline bool case_starts_as_given(const Case *c) {
    return c->initial.kind == INITIAL_FILE || c->initial.kind == INITIAL_FORMULA;
}

/* J is a difference from the laminar flow's, which may have either sign. */
static inline bool case_objective_is_signed(const Case *c) {
    return c->objective.kind == OBJECTIVE_DRAG || c->objective.kind == OBJECTIVE_NET_POWER;
}

/* Whether an actuator's signal or a parameter is to be optimised. */
bool case_optimises_actuators(const Case *c);

/* Overrides are "section.key=value"; the last one for a key holds, and one of a set of
 * alternatives displaces the file's. Each value is checked alone: checks across keys are the
 * caller's. A file that cannot be read is STATUS_RESOURCE. */
Status case_load(Pool *pool, const char *path, const char *const *overrides, size_t count, Case *c);

/* Below, a key is named by the address of its field in c, such as &c->grid.nx. */

Origin case_origin(const Case *c, const void *field);
/* The user set the key. */
bool case_given(const Case *c, const void *field);
/* The key is given, has a default, or was filled. */
bool case_has(const Case *c, const void *field);
/* Sets a number, count or choice that follows from other keys, unless it is given. */
void case_fill(Case *c, void *field, double value);
/* Takes the value of a number, count or choice away. */
void case_forget(Case *c, void *field);
/* Fails unless the key, or one of its alternatives, has a value. */
Status case_require(const Case *c, const void *field);
/* STATUS_BAD_INPUT, with the message after "file:line: section.key = value: " or the like. */
Status case_fail(const Case *c, const void *field, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* A warning that starts in the same way. */
void case_warn(const Case *c, const void *field, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* If the status is a failure, puts the key before its message in the same way. Returns it. */
Status case_blame(const Case *c, const void *field, Status status);

/* The case as run, which loads again to the same values. So that it does, it leaves out a filled
 * value that is out of range or whose alternative is written (dt filled from a given cfl). */
char *case_text(Pool *pool, const Case *c);

/* Describes the first key that differs from a stored case_text, with both values, or is NULL.
 * ignored lists "section.key" or "section" names and ends with NULL; it may itself be NULL. */
const char *case_difference(Pool *pool, const Case *c, const char *stored_text,
                            const char *const *ignored);

/* Every key with its default and meaning: for a terminal, and as Markdown tables. */
void case_write_help(FILE *stream);
void case_write_reference(FILE *stream);
