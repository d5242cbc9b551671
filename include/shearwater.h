/* Shearwater as a library: step a flow, or evaluate and minimise its objective.
 * Build with: cc mine.c $(pkg-config --cflags --libs shearwater). See reference/library.md in the
 * manual.
 *
 * Arrays are the caller's, of doubles in C order, and in the case's units:
 *   velocity  [3][nz][ny][nx]  the total u, v, w at the grid points, as in field.nc
 *   wall      [2][nz][nx]      v on the lower and the upper wall, positive towards +y on both
 *
 * The library runs in the calling process, on OpenMP threads and without MPI. It installs no signal
 * handler and starts no program. Failures come back as a status, lack of memory too, except that
 * the process ends if OpenMP cannot start a thread, or if memory runs out within FFTW, OpenBLAS or
 * the threads that compute Riccati gains.
 *
 * It prints warnings on standard error unless it has a listener, keeps FFTW's plans in
 * ~/.cache/shearwater, and holds OpenBLAS to one thread during a call. Calls from several threads
 * take turns; meanwhile the caller must not use NetCDF or FFTW's planner, which serve one thread at
 * a time. */
#ifndef SHEARWATER_H
#define SHEARWATER_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Shearwater Shearwater;

/* The program's exit statuses. Once memory has run out, a case can only be closed. */
typedef enum {
    SHEARWATER_OK = 0,
    SHEARWATER_BAD_INPUT = 2,
    SHEARWATER_NUMERICAL = 3, /* the flow blew up, or the like */
    SHEARWATER_RESOURCE = 4,  /* a file or memory */
    SHEARWATER_STOPPED = 75   /* by a callback */
} ShearwaterStatus;

/* The cause and cure of this thread's last failure; valid until its next call. */
const char *shearwater_error(void);
const char *shearwater_version(void);

/* Long work tells of itself up to ten times a second, by a line of text and the part that is done,
 * which is negative if unknown. Other than 0 stops the call with SHEARWATER_STOPPED. */
typedef int ShearwaterProgress(void *context, const char *line, double fraction);
typedef void ShearwaterWarning(void *context, const char *text);

/* For this thread's later calls, on any case. Either function may be NULL; neither may call the
 * library. */
void shearwater_set_listener(ShearwaterProgress *progress, ShearwaterWarning *warn, void *context);

/* A case is set up as for one of these two commands, and has the functions of that heading. */
typedef enum { SHEARWATER_RUN = 0, SHEARWATER_OPTIMIZE = 1 } ShearwaterUse;

/* Reads a case file and prepares its start: settling, spin-up and gains take their time here.
 * settings is NULL, or a list of "section.key=value" that ends with NULL. *flow is NULL after a
 * failure. */
ShearwaterStatus shearwater_open(const char *path, const char *const *settings, ShearwaterUse use,
                                 Shearwater **flow);
/* What to do if the folder holds results: fail, or as with --force, or as with --resume. */
typedef enum {
    SHEARWATER_FRESH = 0,
    SHEARWATER_FORCE = 1,
    SHEARWATER_RESUME = 2
} ShearwaterFolderUse;

/* The same with an output folder, as the command has with -o: the case's history, statistics,
 * fields, restart files and summary go there, but no figures. After time.wall_clock a step or a
 * search gives SHEARWATER_STOPPED. */
ShearwaterStatus shearwater_open_folder(const char *path, const char *const *settings,
                                        ShearwaterUse use, const char *folder,
                                        ShearwaterFolderUse folder_use, Shearwater **flow);

/* Saves a run that has begun and not ended, and warns if it cannot. NULL is allowed. Not from the
 * case's own callbacks, where it does nothing. */
void shearwater_close(Shearwater *flow);

/* ---- Both uses. With a single horizon the present flow is the start, and stays so. ---- */

/* The points along axis 0, 1 or 2 (x, y, z); 0 for any other. Unless NULL, points gets their
 * coordinates and weights their quadrature weights, which sum to the box's length. */
size_t shearwater_axis(const Shearwater *flow, int axis, double *points, double *weights);
double shearwater_time(const Shearwater *flow);
/* The text of the case with its defaults, as in case.ini. It lasts until the case is closed. */
const char *shearwater_case(const Shearwater *flow);

/* E of the present flow, as in history.csv. */
ShearwaterStatus shearwater_energy(Shearwater *flow, double *energy);

/* A number of summary.json, with or without a folder; yes is 1, and no is 0. The verdict on
 * resolution and the means of [statistics] are there once the run has ended. */
ShearwaterStatus shearwater_result(Shearwater *flow, const char *key, double *value);

ShearwaterStatus shearwater_get_velocity(Shearwater *flow, double *velocity);
ShearwaterStatus shearwater_write_field(Shearwater *flow, const char *path);

/* As a [sensor] measures them. The pressure takes the walls' acceleration from the last step, and
 * as zero before the first. */
typedef enum {
    SHEARWATER_U = 0,
    SHEARWATER_V = 1,
    SHEARWATER_W = 2,
    SHEARWATER_PRESSURE = 3,
    SHEARWATER_SHEAR_X = 4,
    SHEARWATER_SHEAR_Z = 5
} ShearwaterQuantity;

/* On the plane at any height y in the box, as [nz][nx]. */
ShearwaterStatus shearwater_get_plane(Shearwater *flow, ShearwaterQuantity quantity, double y,
                                      double *plane);
/* The mean stress along x on the lower and the upper wall, as in history.csv. */
ShearwaterStatus shearwater_get_wall_stress(Shearwater *flow, double stress[2]);

/* The case's sensors, in its order; the name is NULL after the last. */
const char *shearwater_sensor_name(const Shearwater *flow, size_t sensor);
ShearwaterStatus shearwater_get_sensors(Shearwater *flow, double *values);

/* Both project on the admissible flows, as initial.file does, and take the same files. The time
 * stays as it is, and after a failure so does the flow. Subgrid and wall models start afresh. */
ShearwaterStatus shearwater_set_velocity(Shearwater *flow, const double *velocity);
ShearwaterStatus shearwater_read_field(Shearwater *flow, const char *path);

/* ---- SHEARWATER_RUN, and SHEARWATER_OPTIMIZE with optimizer.horizon ---- */

/* Whether time.end is reached; a step beyond it is bad input. */
int shearwater_done(const Shearwater *flow);
/* One step, with the case's stored control or feedback, or after the search of a horizon that
 * starts here. The last one completes the folder. */
ShearwaterStatus shearwater_step(Shearwater *flow);

/* Writes the restart file and the outputs now. The case needs a folder. */
ShearwaterStatus shearwater_save(Shearwater *flow);

/* ---- SHEARWATER_RUN ---- */

/* One step, shortened if need be so that whole steps end at this later time. */
ShearwaterStatus shearwater_step_towards(Shearwater *flow, double time);

/* A copy in memory of all that the coming steps depend on: the time, the flow, and the memory of
 * models and feedback. Any case with the same settings and no folder can go on from it, bit for
 * bit. The caller's law stays as it is. */
typedef struct ShearwaterState ShearwaterState;
ShearwaterStatus shearwater_save_state(Shearwater *flow, ShearwaterState **state);
ShearwaterStatus shearwater_restore_state(Shearwater *flow, const ShearwaterState *state);
void shearwater_free_state(ShearwaterState *state);

/* Callbacks run in the calling thread, and return 0, or else to stop the call that they serve. Of
 * their own case they may call the functions that take it as const. They must return, not jump or
 * throw. Their output arrays are zero on entry. */

/* Gives the wall velocity that the step from this time is to reach. */
typedef int ShearwaterFeedback(void *context, double time, const double *velocity, double *wall);

/* Replaces the case's control or feedback. The case needs control.kind = blowing: the law is
 * confined to the walls, windows, modes and limit of [control], and loses its net flux. */
ShearwaterStatus shearwater_set_feedback(Shearwater *flow, ShearwaterFeedback *law, void *context);
/* The same for a law that always gives this wall array. A state holds the array. */
ShearwaterStatus shearwater_set_wall(Shearwater *flow, const double *wall);

/* ---- SHEARWATER_OPTIMIZE; with optimizer.horizon, set_objective alone ---- */

/* The length of a control vector. Its Euclidean product is the control's L2 product, so that an
 * optimiser needs no preconditioner. Its layout is not promised: store controls as files. */
size_t shearwater_control_size(const Shearwater *flow);

/* The case's first guess and the bounds of control.limit, which are infinite without one. Each may
 * be NULL. */
ShearwaterStatus shearwater_first_guess(Shearwater *flow, double *control, double *lower,
                                        double *upper);

/* J, and unless NULL its gradient. With control.kind = initial, which maximises, both change sign:
 * the value is always to be minimised. */
ShearwaterStatus shearwater_evaluate(Shearwater *flow, const double *control, double *value,
                                     double *gradient);

/* L-BFGS-B with the settings of [optimizer], from this control. It ends as the best that was
 * evaluated, also after a stop. value may be NULL. In a folder that is resumed, the first call goes
 * on with the search that is stored there. */
ShearwaterStatus shearwater_optimize(Shearwater *flow, double *control, double *value);

/* Writes a file for control.file. */
ShearwaterStatus shearwater_write_control(Shearwater *flow, const double *control,
                                          const char *path);

/* Gives a number D and, unless gradient is NULL, its derivative by each entry of velocity. The
 * same arguments must give the same result: times come in any order, and more than once. */
typedef int ShearwaterObjective(void *context, double time, const double *velocity, double *value,
                                double *gradient);

/* J becomes the case's penalties plus the integral of D from objective.start to objective.end, or
 * with objective.kind = terminal_energy plus D at that end. NULL restores the case's own. */
ShearwaterStatus shearwater_set_objective(Shearwater *flow, ShearwaterObjective *density,
                                          void *context);

#ifdef __cplusplus
}
#endif
#endif
