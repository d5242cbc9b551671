/* The spectra of a table of signals. For one rank. */
#pragma once

#include "core/support/error.h"

/* From the columns of a table in time, from this start on, to the amplitude of each at the angular
 * frequencies omega. Too few rows give no file. */
Status signals_write_spectra(const char *table_path, double start, const char *path);
