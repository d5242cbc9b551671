/* Runs gnuplot on a script, for the figures. */
#pragma once

#include <stdio.h>

#include "io/report/figure.h"

/* script(stream, data) prints the commands, which draw to gnuplot's standard output. So gnuplot
 * never sees the path. */
FigureResult gnuplot_draw(const char *path, void (*script)(FILE *, const void *), const void *data);

/* Prints "command 'text' noenhanced", in which the text can only be text. NULL is empty. */
void gnuplot_text(FILE *stream, const char *command, const char *text);
