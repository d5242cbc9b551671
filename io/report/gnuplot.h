/* Runs gnuplot on a script, for the figures. */
#pragma once

#include <stdio.h>

#include "io/report/figure.h"

/* script(stream, data) prints the commands, which draw to gnuplot's standard output, so gnuplot
 * never sees the path. That ends with .png, .svg or .gif. It runs in the folder, unless that is
 * NULL. */
FigureResult gnuplot_draw(const char *path, const char *folder,
                          void (*script)(FILE *, const void *), const void *data);

/* The terminal, and the style that all figures share. */
void gnuplot_begin(FILE *stream, const char *terminal);

/* Prints "command 'text'", in which the text can only be text and the symbols of figure.h. NULL is
 * empty. */
void gnuplot_text(FILE *stream, const char *command, const char *text);
/* Prints the line "command './name.ending'". */
void gnuplot_file(FILE *stream, const char *command, const char *name, const char *ending);
