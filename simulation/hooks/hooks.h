/* The hooks of a run with outputs; simulation/simulate.c lists them. Collective. */
#pragma once

#include "simulation/run.h"

extern const Hook RECEDING_HOOK, HISTORY_HOOK, ESTIMATOR_HOOK, STATISTICS_HOOK, POWER_HOOK,
    CONTROL_HOOK, ACTUATORS_HOOK, SENSORS_HOOK, FIELDS_HOOK, ANIMATION_HOOK, PROFILES_HOOK,
    RESOLUTION_HOOK, RESTART_HOOK;

/* Writes the restart file and the outputs now. */
Status run_save(Run *run);

/* Adds drag_reduction and net_saving to a summary that has a drag, from the figures without
 * control. */
void power_compare(const Case *c, double uncontrolled_drag, double uncontrolled_power,
                   Summary *summary);

/* Where and when a control acts, for the figures. */
void summarise_windows(const Simulation *sim, double start, double end, Summary *summary);

/* Whether a flow is fully turbulent, by its case or by its state. */
bool flow_is_turbulent(const Simulation *sim, const Lanes *state);
