#include "io/report/axes.h"

#include "io/number.h"
#include "io/report/gnuplot.h"

Extent extent_opened(Extent extent, bool log) {
    if (extent.low > extent.high)
        return log ? (Extent){0.1, 10} : (Extent){0, 1};
    const double size = fmax(fabs(extent.low), fabs(extent.high));
    if (size < 1 / LARGEST_DRAWN)
        return (Extent){-1, 1};
    if (extent.high - extent.low > 1e-10 * size)
        return extent;
    return log ? (Extent){size / 10, size * 10}
               : (Extent){extent.low - size / 10, extent.high + size / 10};
}

static void set_range(FILE *stream, const char *axis, Extent extent) {
    fprintf(stream, "set %srange [%s*1.0:%s*1.0]\n", axis, number_text(extent.low).text,
            number_text(extent.high).text);
}

static const double ROUND[] = {1, 2, 5};

double round_below(double value) {
    const double power = pow(10, floor(log10(value)));
    return power * ROUND[(value >= 2 * power) + (value >= 5 * power)];
}

/* Within two decades powers of ten are too few: 1, 2, 5, or within one, equal steps. */
static void set_short_log_tics(FILE *stream, const char *name, Extent extent) {
    const bool narrow = extent.high < 10 * extent.low;
    const double step = round_below((extent.high - extent.low) / 4),
                 first = floor(log10(extent.low));
    fprintf(stream, "set %stics (", name);
    for (int i = 0; i < 12; i++) {
        const double tic = narrow ? (ceil(extent.low / step) + i) * step
                                  : ROUND[i % 3] * pow(10, first + floor(i / 3.0));
        fprintf(stream, "%s%s", i > 0 ? ", " : "", number_rounded(tic, 15).text);
    }
    fputs(")\n", stream);
}

/* Each is placed and labelled here, as gnuplot starts a series of tics at the end of the range. */
static void set_decade_tics(FILE *stream, const char *name, Extent extent) {
    const int stride = (int)ceil((log10(extent.high) - log10(extent.low)) / 10);
    const int first = stride * (int)floor(log10(extent.low) / stride);
    fprintf(stream, "set %stics (", name);
    for (int power = first; power <= log10(extent.high) + 1e-9; power += stride) {
        fprintf(stream, "%s'10^{%d}' 1e%d", power > first ? ", " : "", power, power);
        for (int digit = 2; stride == 1 && digit < 10; digit++)
            fprintf(stream, ", '' %de%d 1", digit, power);
    }
    fputs(")\n", stream);
}

void axis_write(FILE *stream, const char *name, const Axis *axis, Extent extent) {
    set_range(stream, name, extent);
    fprintf(stream, "set %slabel", name);
    gnuplot_text(stream, "", axis->label);
    fputc('\n', stream);
    const double decades = axis->log ? log10(extent.high) - log10(extent.low) : 0;
    if (axis->log)
        fprintf(stream, "set logscale %s\n", name);
    if (decades >= 2) {
        set_decade_tics(stream, name, extent);
        return;
    }
    /* Enough digits to tell the tics of a narrow range apart. */
    const double size = fmax(fabs(extent.low), fabs(extent.high));
    fprintf(stream, "set format %s '%%.%dh'\n", name,
            (int)fmax(6, 3 + log10(size / (extent.high - extent.low))));
    if (axis->log)
        set_short_log_tics(stream, name, extent);
}
