/* What the tests of the public interface share. Cases close with the scratch folder. */
#pragma once

#include "include/shearwater.h"
#include "tests/support/cases.h"
#include "tests/support/program.h"

enum { NX = 8, NY = 17, NZ = 6, POINTS = NX * NY * NZ }; /* of channel.ini */
#define NEW(count) POOL_NEW(scratch_pool(), count, double)

/* The line is a case and its settings. */
const char **words_of(const char *line);
ShearwaterStatus try_open(const char *line, ShearwaterUse use, Shearwater **flow);
Shearwater *open_case(const char *line, ShearwaterUse use);
double energy(Shearwater *flow);
double final_energy(Shearwater *flow);
double result_of(Shearwater *flow, const char *key);
double value_at(Shearwater *flow, const double *control, double *gradient);
/* Opposition control that senses at the fourth point from each wall. */
int oppose(void *context, double time, const double *velocity, double *wall);
/* Nonlinear, and different at each time, point and component. */
int uneven(void *context, double time, const double *velocity, double *value, double *gradient);
