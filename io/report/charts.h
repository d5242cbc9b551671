/* The figures that are drawn from a folder's CSV tables. */
#pragma once

#include "io/case/case.h"
#include "io/report/figure.h"
#include "io/summary.h"

enum { CHART_CURVES = 8 };

/* A curve whose table or column is missing is left out, and a chart with no curves too. Without a
 * column it stands for each of the table's after the first, as far as there is room. */
typedef struct {
    const char *table, *column, *label;
    SeriesStyle style;
} ChartCurve;

/* The axis along which the windows of the objective and the control are shown. */
typedef enum { WINDOWS_NONE, WINDOWS_IN_TIME, WINDOWS_IN_X } ChartWindows;

typedef struct {
    const char *image, *caption;
    const char *x_column;
    Axis x, y;
    bool relative;       /* each curve over its first value */
    bool centred;        /* each less its mean, if there are several */
    bool omits_switches; /* columns that are only ever 0 or 1 */
    bool signed_y;       /* its axis is linear if any value is negative */
    bool with_wall_law;  /* the law of the wall, drawn from its formulas */
    ChartWindows windows;
    ChartCurve curves[CHART_CURVES];
} Chart;

/* Ends with an empty one. */
extern const Chart CHARTS[];

/* Whether a file of this name is a chart or one of their tables. */
bool charts_mention(const char *name);

/* False if the folder has nothing for it. The case may be NULL. */
bool chart_draw(const Chart *chart, const char *folder, const Summary *summary, const Case *c,
                FigureResult *result);
