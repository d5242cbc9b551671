/* One function a command. Those that take a case get it loaded. */
#pragma once

#include "control/optimizer/gradient_check.h"
#include "simulation/job.h"

Status command_run(Job *job);
Status command_optimize(Job *job);
Status command_gradcheck(Job *job);
Status command_gradient(Job *job);
Status command_stability(Job *job);
Status command_riccati(Job *job);
Status command_compare(Job *job);
Status command_nozzle(Job *job);
Status command_wallmodel(Job *job);
Status command_campaign(Job *job);
Status command_check(Job *job);
Status command_bench(Job *job);
Status command_convert(Job *job);
Status command_new(Job *job);

enum { STABILITY_POLYNOMIALS = 97 }; /* the first that are tried without grid.ny */
bool stability_is_given(const Case *c);
/* Checks the keys of the analyses that [stability] asks for, if any. */
Status stability_check(Job *job);

/* Prints the table of a gradient check, and writes gradcheck.csv. For one rank. */
Status gradcheck_write_rows(const Job *job, const GradientCheck *check, double value);
