#include "io/case/keys.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/text.h"

/* clang-format off */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): a member's name takes none */
#define KEY(group, key) .section = #group, .name = #key, .offset = offsetof(Case, group.key)
#define NUMBER .type = KEY_NUMBER, .range = {-INFINITY, INFINITY, false}
#define POSITIVE .type = KEY_NUMBER, .range = {0, INFINITY, true}
#define NOT_NEGATIVE .type = KEY_NUMBER, .range = {0, INFINITY, false}
#define COUNT(low, high) .type = KEY_COUNT, .range = {low, high, false}
#define COUNT_OR_ALL(low) .type = KEY_COUNT_OR_ALL, .range = {low, INFINITY, false}
#define AMOUNT(kind) .type = (kind), .range = {0, INFINITY, true}
#define CHOICE(...) .type = KEY_CHOICE, .choices = (const char *const[]){__VA_ARGS__, NULL}
#define SWITCH .type = KEY_SWITCH
#define PATH .type = KEY_PATH

const Section SECTIONS[] = {
    {"flow", "The laminar flow and its Reynolds number."},
    {"grid", "The box and its points, counted before dealiasing."},
    {"time", "The length of the run and its step."},
    {"initial", "The field at the start."},
    {"fringe", "The region, ending at lx, that returns a spatial boundary layer to its inflow."},
    {"forcing", "A volume force f_y = amplitude exp(-((x - x0)/x_width)^2) exp(-(y/y_width)^2) "
                "cos(beta z) sin(omega t), where x0 is the key x."},
    {"strip", "Blowing at the wall, v = amplitude s exp((1 - s^2)/2) cos(beta z) sin(omega t), "
              "where s = (x - x0)/x_width and x0 is the key x."},
    {"trip", "A random volume force f_y that makes a boundary layer turbulent, in the shape of "
             "[forcing]."},
    {"inflow", "A disturbance fed in through the fringe."},
    {"control", "What acts on the flow, where and when."},
    {"objective", "What the control minimises, and where and when it is measured."},
    {"optimizer", "The L-BFGS-B iteration."},
    {"adjoint", "Where the forward run is kept for the adjoint. It never changes the gradient."},
    {"stability", "What the stability command computes. A wave goes as "
                  "exp(i(alpha x + beta z - omega t))."},
    {"feedback", "A feedback law, which acts on the walls and windows of [control]."},
    {"wallmodel", "The mean profile on which the wallmodel command tests the laws of the wall. All is in the file's units, and per unit density."},
    {"les", "The subgrid model of a large-eddy simulation."},
    {"wall", "The condition at the walls: no slip, or a stress from a wall model."},
    {"statistics", "Means gathered during the run. Any of these keys but x turns them on."},
    {"output", "What is written during and after the run."},
    {"nozzle", "The quasi-1-D nozzle on 0 < x < 1, whose shape is xi = (dA/dx)/A. With a target it "
               "is optimised, by default for 500 iterations or to a tolerance of 1e-10."},
    {"campaign", "How the campaign command runs the members of [sweep]. Each line of [sweep] is "
                 "section.key = a list of values or ranges, such as 1, 2 to 8 step 2, 10 to 1e3 in 5 log."},
    {"sweep", "The keys that a campaign varies."},
    {0},
};

const Key KEYS[] = {
    {KEY(flow, kind), CHOICE("channel", "couette", "boundary_layer"), .preset = "channel",
     .help = "The laminar flow"},
    {KEY(flow, reynolds), POSITIVE, .alternatives = ALTERNATIVES_REYNOLDS,
     .help = "Reynolds number on the laminar centreline or wall speed and the half-height, or on "
             "the free-stream speed and displacement thickness at x = 0"},
    {KEY(flow, re_bulk), POSITIVE, .alternatives = ALTERNATIVES_REYNOLDS,
     .help = "Reynolds number of a channel with bulk speed 1"},
    {KEY(flow, re_tau), POSITIVE, .alternatives = ALTERNATIVES_REYNOLDS,
     .help = "Reynolds number of a channel with friction speed 1"},
    {KEY(flow, driving), CHOICE("flow_rate", "pressure_gradient"), .preset = "flow_rate",
     .help = "What a channel holds fixed; with re_tau, or a Couette field that has a net flow, the default is pressure_gradient"},
    {KEY(flow, bulk_velocity), POSITIVE, .derived = "the laminar flow's; the turbulent one's for a turbulent start or an LES; or that of the field which the run continues",
     .help = "The bulk velocity that is held under re_tau with driving = flow_rate"},
    {KEY(flow, growth), CHOICE("spatial", "parallel"), .preset = "spatial",
     .help = "Whether a boundary layer grows in x or is held parallel by a force"},
    {KEY(flow, m), NUMBER, .preset = "0",
     .help = "Falkner-Skan exponent of the free-stream speed; 0 is Blasius"},
    {KEY(flow, crossflow), NUMBER, .preset = "0",
     .help = "Spanwise free-stream speed of a swept boundary layer"},
    {KEY(flow, top), CHOICE("asymptotic", "neumann"), .preset = "asymptotic",
     .help = "Free-stream condition of a boundary layer"},

    {KEY(grid, nx), COUNT(1, 65536), .help = "Points in x"},
    {KEY(grid, ny), COUNT(9, 2049), .help = "Chebyshev points in y; without it, stability chooses as many as it needs"},
    {KEY(grid, nz), COUNT(1, 65536), .preset = "1", .help = "Points in z; 1 is a 2-D run"},
    {KEY(grid, lx), POSITIVE, .preset = "2*pi", .help = "Length of the box"},
    {KEY(grid, lz), POSITIVE, .preset = "2*pi", .help = "Width of the box"},
    {KEY(grid, ly), POSITIVE, .preset = "20", .help = "Height of a boundary layer's box"},
    {KEY(grid, dealias_y), SWITCH, .preset = "no",
     .help = "Dealias in y too, which coarse turbulent runs need; with a subgrid model the default is yes"},

    {KEY(time, end), NOT_NEGATIVE, .help = "Time at which the run ends"},
    {KEY(time, dt), POSITIVE, .alternatives = ALTERNATIVES_STEP, .help = "A fixed step"},
    {KEY(time, cfl), .type = KEY_NUMBER, .range = {0, 2, true}, .alternatives = ALTERNATIVES_STEP,
     .derived = "without dt, 0.9 with five stages and 0.8 with three", .help = "The step as a fraction of its limit"},
    {KEY(time, scheme), CHOICE("three_stage", "five_stage"), .former = "three_stage",
     .derived = "five_stage; three_stage with dt, a cfl above 1, feedback, a wall model, the drag, a horizon, a zone or the constrained model",
     .help = "The Runge-Kutta scheme; five_stage takes much longer steps"},
    {KEY(time, frame), NUMBER, .former = "0",
     .derived = "a third to a half of the largest speed, with five_stage in a channel or parallel layer; else 0",
     .help = "Speed of the frame in which the step advects; all input and output stay in the laboratory's"},
{KEY(time, wall_clock), AMOUNT(KEY_DURATION),
     .help = "Real time after which the run writes a restart and stops"},

    {KEY(initial, kind), CHOICE("laminar", "file", "oblique", "eigenmode", "optimal", "noise", "turbulent"),
     .preset = "laminar", .help = "The laminar flow, a stored field, a disturbance added to the first, or noise on a turbulent mean flow"},
    {KEY(initial, file), PATH, .help = "The field for kind = file, on any grid of the same box: NetCDF, SIMSON's or Channelflow's"},
    {KEY(initial, alpha), NUMBER, .derived = "the box's longest wave",
     .help = "Wavenumber of the disturbance in x"},
    {KEY(initial, beta), NUMBER, .derived = "the box's longest wave for oblique, else 0",
     .help = "Wavenumber of the disturbance in z"},
    {KEY(initial, energy), NOT_NEGATIVE, .preset = "1e-6", .help = "Energy E of the disturbance; a file keeps its own, and for turbulent the default is 4 u_tau^2"},
    {KEY(initial, seed), COUNT(0, INFINITY), .preset = "1", .help = "Seed of the noise"},
    {KEY(initial, noise), .type = KEY_NUMBER, .range = {0, 1, false}, .preset = "0",
     .help = "Share of the energy that is seeded noise"},
    {KEY(initial, settle), NOT_NEGATIVE, .derived = "20 lx, but 0 with a trip or a subgrid model",
     .help = "Longest time for settling a spatial layer's steady flow; 0 for none"},
    {KEY(initial, spin_up), NOT_NEGATIVE, .preset = "0",
     .help = "Time run with the disturbances before the start"},

    {KEY(fringe, strength), POSITIVE, .preset = "1", .help = "Largest damping rate"},
    {KEY(fringe, length), POSITIVE, .derived = "lx/5", .help = "Length of the region"},
    {KEY(fringe, rise), POSITIVE, .derived = "0.6 length",
     .help = "Distance over which the damping rises"},
    {KEY(fringe, fall), POSITIVE, .derived = "0.2 length",
     .help = "Distance over which the damping falls"},

    {KEY(forcing, amplitude), NUMBER, .preset = "0", .help = "Largest force; 0 for none"},
    {KEY(forcing, x), NUMBER, .preset = "20", .help = "Centre of the force"},
    {KEY(forcing, x_width), POSITIVE, .preset = "5", .help = "Width in x"},
    {KEY(forcing, y_width), POSITIVE, .preset = "1", .help = "Width in y"},
    {KEY(forcing, beta), NUMBER, .preset = "0", .help = "Wavenumber in z"},
    {KEY(forcing, omega), NOT_NEGATIVE, .preset = "0",
     .help = "Angular frequency; with 0 the force is steady and the last factor is 1"},

    {KEY(strip, amplitude), NUMBER, .preset = "0", .help = "Largest wall velocity; 0 for none"},
    {KEY(strip, x), NUMBER, .preset = "20", .help = "Centre of the strip"},
    {KEY(strip, x_width), POSITIVE, .preset = "5", .help = "Distance from the centre to each peak"},
    {KEY(strip, beta), NUMBER, .preset = "0", .help = "Wavenumber in z"},
    {KEY(strip, omega), NOT_NEGATIVE, .preset = "0",
     .help = "Angular frequency; with 0 the blowing is steady and the last factor is 1"},

    {KEY(trip, amplitude), NOT_NEGATIVE, .derived = "0, but 0.05 for a turbulent start of a spatial layer",
     .help = "Its rms at the centre"},
    {KEY(trip, x), NUMBER, .preset = "10", .help = "Centre of the force"},
    {KEY(trip, x_width), POSITIVE, .preset = "4", .help = "Width in x"},
    {KEY(trip, y_width), POSITIVE, .preset = "1", .help = "Width in y"},
    {KEY(trip, wavelength), POSITIVE, .preset = "3", .help = "Shortest wave in z"},
    {KEY(trip, omega), POSITIVE, .preset = "0.5", .help = "Highest angular frequency"},

    {KEY(inflow, kind), CHOICE("none", "eigenmode", "streak", "file"), .preset = "none",
     .help = "The least stable mode, the optimal streak, or a stored profile"},
    {KEY(inflow, amplitude), NUMBER, .derived = "for a file, as stored",
     .help = "The largest |u| at x = 0"},
    {KEY(inflow, alpha), NUMBER, .help = "Take the temporal mode of this wavenumber"},
    {KEY(inflow, omega), NUMBER,
     .help = "Take the spatial mode of this frequency; with a file, its frequency"},
    {KEY(inflow, beta), NUMBER, .preset = "0", .help = "Wavenumber in z"},
    {KEY(inflow, x), NUMBER, .preset = "0", .help = "Station of the eigenmode's profile"},
    {KEY(inflow, x_start), NUMBER, .help = "Station from which the streak's growth is optimal"},
    {KEY(inflow, x_end), NUMBER, .help = "Station up to which the streak's growth is optimal"},
    {KEY(inflow, file), PATH, .help = "A mode.csv written by the stability command"},

    {KEY(control, kind), CHOICE("none", "blowing", "initial", "stress", "blowing_and_stress"), .preset = "none",
     .help = "blowing is blowing and suction with no net flux; initial is the disturbance at the "
             "start, of energy initial.energy, for which the objective is made largest; stress is "
             "added to that of wall.model, which then defaults to prescribed"},
    {KEY(control, walls), CHOICE("both", "lower", "upper"), .preset = "both",
     .help = "The walls that act"},
    {KEY(control, start), NUMBER, .derived = "the run's start", .help = "Time the control starts"},
    {KEY(control, end), NUMBER, .derived = "the run's end", .help = "Time the control ends"},
    {KEY(control, interval), POSITIVE, .derived = "a 25th of the window, or about a tenth of the horizon",
     .help = "Time between knots"},
    {KEY(control, x_start), NUMBER, .derived = "0", .help = "Start of the window in x"},
    {KEY(control, x_end), NUMBER, .derived = "the end of the physical domain",
     .help = "End of the window in x"},
    {KEY(control, modes_x), COUNT_OR_ALL(0), .derived = "all", .help = "Highest harmonic in x"},
    {KEY(control, modes_z), COUNT_OR_ALL(0), .derived = "all", .help = "Highest harmonic in z"},
    {KEY(control, limit), POSITIVE, .help = "Bound on the wall velocity, or with kind = stress on the stress"},
    {KEY(control, penalty), NOT_NEGATIVE, .preset = "0.01",
     .help = "Weight of the control's cost in the objective"},
    {KEY(control, stress_limit), POSITIVE, .derived = "limit with kind = stress, else none",
     .help = "Bound on each component of the control's stress"},
    {KEY(control, stress_penalty), NOT_NEGATIVE, .derived = "penalty",
     .help = "Weight of the cost of the control's stress"},
    {KEY(control, rate_penalty), NOT_NEGATIVE, .preset = "0",
     .help = "Weight of the square of the control's rate of change in the objective"},
    {KEY(control, smoothing), NOT_NEGATIVE, .preset = "0",
     .help = "Length in the optimiser's Sobolev inner product; shorter waves come in more slowly"},
    {KEY(control, file), PATH,
     .help = "A control.nc: the first guess for optimize, applied as it is by run"},

    {KEY(objective, kind), CHOICE("energy", "terminal_energy", "drag", "mean_profile"), .preset = "energy",
     .help = "The disturbance energy integrated over the window, or at its end; or the friction "
             "on the walls, less the target's, or the mean velocity's squared distance from the target's, "
             "integrated over the window"},
    {KEY(objective, start), NUMBER, .derived = "the run's start",
     .help = "Time the observation starts"},
    {KEY(objective, end), NUMBER, .derived = "the run's end", .help = "Time the observation ends"},
    {KEY(objective, x_start), NUMBER, .derived = "0", .help = "Start of the window in x"},
    {KEY(objective, x_end), NUMBER, .derived = "the end of the physical domain",
     .help = "End of the window in x"},
    {KEY(objective, target), CHOICE("settled", "similarity", "file", "mean", "log_law"), .preset = "settled",
     .help = "The flow from which the disturbance is measured; mean is the flow's own over x and z "
             "at each time; log_law is for mean_profile, and its default in a turbulent case"},
    {KEY(objective, file), PATH, .help = "The field for target = file; for mean_profile also a profile with U+"},

    {KEY(optimizer, iterations), COUNT(0, INFINITY), .preset = "100", .help = "Most iterations"},
    {KEY(optimizer, tolerance), NOT_NEGATIVE, .preset = "1e-4",
     .help = "Stop at this gradient norm, relative to the first"},
    {KEY(optimizer, history), COUNT(1, 100), .preset = "30",
     .help = "Past steps that approximate the Hessian"},
    {KEY(optimizer, precondition), SWITCH, .preset = "yes", .former = "no",
     .help = "Search in variables that suit the laminar flow or the control's limit, where there are such"},
{KEY(optimizer, horizon), POSITIVE,
     .help = "Optimise over this much time at once, again and again as the flow advances; "
             "iterations and tolerance then hold for each horizon"},
    {KEY(optimizer, advance), POSITIVE, .derived = "half of the horizon",
     .help = "Time from one horizon's start to the next's"},
    {KEY(optimizer, verify), SWITCH, .preset = "yes",
     .help = "End by replaying the start on a finer grid and step, without and with the control"},

    {KEY(adjoint, memory), AMOUNT(KEY_SIZE), .derived = "half of the available memory",
     .help = "Memory for the stored states, on all ranks together"},
    {KEY(adjoint, snapshots), COUNT_OR_ALL(1), .derived = "as many as fit",
     .help = "Number of stored states"},
    {KEY(adjoint, disk), AMOUNT(KEY_DISK), .preset = "no", .help = "Keep the states that exceed the memory on disk; with snapshots and no memory, all"},

    {KEY(stability, alpha), NUMBER, .help = "Wavenumber in x"},
    {KEY(stability, beta), NUMBER, .preset = "0", .help = "Wavenumber in z"},
    {KEY(stability, transient), SWITCH, .preset = "no", .help = "Find the optimal transient growth"},
    {KEY(stability, time), POSITIVE, .help = "End of the transient-growth curve, and the time for initial.kind = optimal"},
    {KEY(stability, neutral), SWITCH, .preset = "no", .help = "Trace the neutral curve"},
    {KEY(stability, omega), NUMBER, .help = "Real frequency for spatial growth and N-factors"},
    {KEY(stability, streak), SWITCH, .preset = "no", .help = "Find the spatial optimal streak"},
    {KEY(stability, x), NUMBER, .preset = "0", .help = "Station of a boundary layer's profile"},
    {KEY(stability, x_end), NUMBER, .help = "Last station of the N-factors and of the streak"},

    {KEY(feedback, kind), CHOICE("none", "riccati", "opposition"), .preset = "none",
     .help = "The feedback law"},
    {KEY(feedback, penalty), POSITIVE, .preset = "100",
     .help = "Weight l of the control in the Riccati problem"},
    {KEY(feedback, x), NUMBER, .derived = "the middle of the control window",
     .help = "Station of the base flow for the gains"},
    {KEY(feedback, file), PATH, .help = "Gains stored by the riccati command"},
    {KEY(feedback, height), POSITIVE,
     .help = "Distance from the wall at which opposition control senses"},

    {KEY(wallmodel, file), PATH, .help = "A profile in wall units, or a table of y and U in any units"},
    {KEY(wallmodel, zone), .type = KEY_TEXT,
     .help = "The zone of a Tecplot file: its title, a part of that, or its number"},
    {KEY(wallmodel, viscosity), POSITIVE, .derived = "from y and y_plus", .help = "Kinematic viscosity"},
    {KEY(wallmodel, pressure_gradient), NUMBER, .derived = "0",
     .help = "dp/dx along the wall; -1 for a channel in units of u_tau and the half-height"},
    {KEY(wallmodel, convection), NUMBER, .derived = "-pressure_gradient",
     .help = "(u . grad) u at the matching height, for hickel_velocity"},
    {KEY(wallmodel, wall_stress), NUMBER, .derived = "1 in wall units, else from the first row",
     .help = "The true stress, nu dU/dn with n into the flow"},
    {KEY(wallmodel, wall_y), NUMBER, .derived = "0, or the lowest y if that is negative",
     .help = "Where the wall is, below or above the rows"},
    {KEY(wallmodel, wall_slope), NUMBER, .derived = "0",
     .help = "dy/dx of the wall under a vertical profile"},
    {KEY(wallmodel, height), POSITIVE, .derived = "0.1 of the layer's thickness",
     .help = "The matching height of the summary and of the models' profiles"},

    {KEY(les, model), CHOICE("none", "smagorinsky", "dynamic", "mixed", "constrained"),
     .preset = "none", .help = "The subgrid model"},
    {KEY(les, averaging), CHOICE("plane", "lagrangian"), .preset = "plane",
     .help = "Where a dynamic coefficient is averaged: over planes (over z in a spatial layer), or along paths"},
    {KEY(les, update_steps), COUNT(1, 100), .derived = "5 for means over whole planes, else 1",
     .help = "Steps after which a dynamic coefficient is found anew"},
    {KEY(les, constant), NOT_NEGATIVE, .preset = "0.1", .help = "Smagorinsky's C_s"},
    {KEY(les, similarity), NOT_NEGATIVE, .preset = "0.9",
     .help = "Factor of the mixed model's similarity stress"},
    {KEY(les, near_wall), CHOICE("none", "cabot_moin"), .preset = "none",
     .help = "Extrapolate a dynamic coefficient towards the wall"},
    {KEY(les, near_wall_height), POSITIVE, .derived = "0.1 of the half-height or the layer's thickness",
     .help = "Distance from the wall below which that is done"},
    {KEY(les, target), CHOICE("spalart_allmaras", "algebraic", "file"), .preset = "spalart_allmaras",
     .help = "Source of the constrained model's Reynolds stress, and of the zone's velocity"},
    {KEY(les, file), PATH, .help = "A profile with uv in wall units, for target = file"},
    {KEY(les, weight), NOT_NEGATIVE, .preset = "0.1", .help = "Factor C_omega of the constraint's weight"},
    {KEY(les, threshold), NOT_NEGATIVE, .preset = "100",
     .help = "Germano-identity error above which the constraint acts"},
    {KEY(les, reach), POSITIVE, .preset = "50", .help = "The y+ up to which the constraint acts"},
    {KEY(les, memory), POSITIVE, .derived = "5 h/u_tau", .help = "Time over which its stresses and error are averaged"},
    {KEY(les, zone), NOT_NEGATIVE, .preset = "0",
     .help = "Distance from the wall within which the flow is forced to the target's velocity"},
    {KEY(les, zone_rate), POSITIVE, .derived = "100 u_tau/h", .help = "Rate sigma of that force"},
    {KEY(les, adjoint), CHOICE("exact", "frozen"), .preset = "exact",
     .help = "frozen holds a dynamic coefficient fixed in the adjoint; exact refuses one"},

    {KEY(wall, model), CHOICE("no_slip", "schumann", "shifted", "equilibrium", "pressure_gradient", "duprat",
                              "hickel", "feedback", "lse", "control", "hickel_velocity", "prescribed"),
     .preset = "no_slip", .help = "The wall model; prescribed is a constant stress"},
    {KEY(wall, height), POSITIVE, .derived = "0.1 of the half-height or the layer's thickness",
     .help = "Distance from the wall at which the model meets the flow"},
    {KEY(wall, thickness), NOT_NEGATIVE, .derived = "0.4 height, but 0 without a subgrid model",
     .help = "Thickness of the Gaussian layer that takes the stress; with 0 the wall itself does"},
    {KEY(wall, filter), NOT_NEGATIVE, .derived = "0.35 h/u_tau for Duprat's and Hickel's models, else 0",
     .help = "Time over which the model's inputs are averaged"},
    {KEY(wall, stress), NUMBER, .derived = "the laminar flow's, or with a subgrid model the expected u_tau^2",
     .help = "The stress of model = prescribed"},
    {KEY(wall, target), CHOICE("rans", "log_law", "file"), .preset = "rans",
     .help = "The profile that the control aims at"},
    {KEY(wall, file), PATH, .help = "A profile with U+ for target = file, or the lse.nc for model = lse"},
    {KEY(wall, cost), CHOICE("mean", "l2", "average", "signed"), .preset = "mean",
     .help = "How the control measures the distance from its target"},
    {KEY(wall, region), CHOICE("near_wall", "channel"), .preset = "near_wall",
     .help = "Where it does"},
    {KEY(wall, predictor), CHOICE("reduced", "full"), .preset = "reduced",
     .help = "The step whose adjoint the control uses: a cheap one, or the solver's own"},
    {KEY(wall, penalty), POSITIVE, .preset = "0.1", .help = "Weight of the control's size in its cost"},
    {KEY(wall, iterations), COUNT(1, 100), .preset = "1", .help = "Descent steps at each time step"},

    {KEY(statistics, start), NUMBER, .derived = "the run's start", .help = "Time from which the means are taken"},
    {KEY(statistics, every), POSITIVE, .derived = "10 steps, but at most a tenth of the time since start", .help = "Time between samples"},
    {KEY(statistics, x), NOT_NEGATIVE, .derived = "0.8 of the physical domain",
     .help = "Station of a spatial layer's figures"},
    {KEY(statistics, reference), PATH, .help = "A profile to draw beside the results"},
    {KEY(statistics, reference_stress), PATH, .help = "Another, if the Reynolds stresses have their own file"},

    {KEY(output, fields_every), POSITIVE, .help = "Time between snapshots in fields/"},
    {KEY(output, restart_every), POSITIVE, .help = "Simulated time between savings for --resume, beside those made unasked"},
    {KEY(output, figures), SWITCH, .preset = "yes", .help = "Draw figures with gnuplot"},

    {KEY(nozzle, cells), COUNT(8, 100000), .preset = "200", .help = "Cells of equal length"},
    {KEY(nozzle, total_pressure), POSITIVE, .preset = "200000", .help = "Stagnation pressure at the inlet, in Pa"},
    {KEY(nozzle, total_temperature), POSITIVE, .preset = "300", .help = "Stagnation temperature at the inlet, in K"},
    {KEY(nozzle, back_pressure), POSITIVE, .help = "Static pressure behind the exit, in Pa"},
    {KEY(nozzle, shape), .type = KEY_LIST, .help = "Polynomial coefficients of xi, constant first"},
    {KEY(nozzle, target), .type = KEY_LIST, .alternatives = ALTERNATIVES_TARGET,
     .help = "Coefficients of the shape whose pressure is the target"},
    {KEY(nozzle, target_file), PATH, .alternatives = ALTERNATIVES_TARGET,
     .help = "A table of the target, with the columns x and pressure"},
    {KEY(nozzle, variables), CHOICE("polynomial", "cells"), .preset = "polynomial",
     .help = "What is optimised: the coefficients that shape has, or xi at each cell"},
    {KEY(nozzle, lower), NUMBER, .help = "Lower bound on each variable"},
    {KEY(nozzle, upper), NUMBER, .help = "Upper bound on each variable"},
    {KEY(nozzle, smoothing), .type = KEY_NUMBER, .range = {0, 10, false}, .preset = "0",
     .help = "Length in the Sobolev inner product of variables = cells"},
    {KEY(nozzle, adjoint), CHOICE("exact", "quasi_discrete", "extrapolated"), .preset = "exact",
     .help = "The adjoint that gives the gradient"},

    {KEY(campaign, command), CHOICE("run", "optimize", "compare", "gradcheck", "riccati", "stability", "nozzle", "wallmodel"),
     .derived = "the one that the case's keys suggest", .help = "What each member does"},
    {KEY(campaign, combine), CHOICE("product", "together"), .derived = "product",
     .help = "Every combination of the lists, or their first values, their second, and so on"},
    {KEY(campaign, continuation), SWITCH, .derived = "no",
     .help = "Start each member from the control of the one before it"},
    {KEY(campaign, jobs), COUNT(1, 4096), .derived = "as many as the cores and memory allow",
     .help = "Members that run side by side"},
    {KEY(campaign, member), COUNT(1, INFINITY), .help = "Run this member alone, as a task of a job array"},
    {KEY(campaign, x), .type = KEY_TEXT, .derived = "the last swept key", .help = "The column of campaign.csv along the figure"},
    {KEY(campaign, y), .type = KEY_TEXT, .derived = "the command's main result", .help = "The column up the figure"},
    {0},
};
/* clang-format on */

_Static_assert(sizeof KEYS / sizeof *KEYS <= CASE_KEY_CAPACITY, "raise CASE_KEY_CAPACITY");

const Key *key_find(const char *section, const char *name) {
    for (const Key *key = KEYS; key->name; key++)
        if (strcmp(key->section, section) == 0 && strcmp(key->name, name) == 0)
            return key;
    return NULL;
}

const Key *key_of(const Case *c, const void *field) {
    for (const Key *key = KEYS; key->name; key++)
        if (key_field(key, c) == field)
            return key;
    abort(); /* the caller passed no field of this case */
}

bool key_is_among(const Key *key, const char *const *names) {
    for (; names && *names; names++) {
        const char *rest = *names;
        if (text_take(&rest, key->section) &&
            (*rest == '\0' || (*rest == '.' && strcmp(rest + 1, key->name) == 0)))
            return true;
    }
    return false;
}

const Section *section_find(const char *name) {
    for (const Section *section = SECTIONS; section->name; section++)
        if (strcmp(section->name, name) == 0)
            return section;
    return NULL;
}

const char *key_alternatives(Pool *pool, const Key *key) {
    const char *others = NULL;
    for (const Key *other = KEYS; other->name; other++)
        if (keys_are_alternatives(key, other))
            others = others ? pool_print(pool, "%s or %s", others, other->name) : other->name;
    return others;
}
