/* Wall-clock time, and its account by the phases of a stage. */
#pragma once

typedef enum { PHASE_VELOCITY, PHASE_PLANES, PHASE_EXCHANGE, PHASE_ADVANCE, PHASE_COUNT } Phase;

double clock_now(void);

/* Charges the time since start to a phase of the calling thread, and returns the time now. */
double clock_charge(Phase phase, double start);
double clock_spent(Phase phase);

/* The time of day in nanoseconds, which sets apart the names that two machines make. */
long clock_stamp(void);
