/* FFTW's measured plans differ from process to process, and with them the last bits of every
 * result. They are therefore kept, in the user's cache and with each run. Losing them costs no
 * more than those bits, so failures are ignored. */
#pragma once

#include "core/spectral/grid.h"

/* Takes the cache's plans, measures those that this grid still lacks, and adds all that is new to
 * the cache. Runs that start together take turns, and so get the same plans. Collective. */
void wisdom_share(const GridSettings *grid);

/* Collective. Plans that the process has already stay. */
void wisdom_load(const char *path);
void wisdom_save(const char *path);
