/* A formula along a line in x, with its exact derivative. From one line to the next, only the nodes
 * whose symbols have changed are evaluated anew. */
#pragma once

#include "core/formula/formula.h"

/* A value for each symbol, or a change of each. */
typedef struct {
    double of[SYMBOL_LIMIT];
} SymbolValues;

typedef struct {
    Formula formula;
    size_t points;
    double length;
    double *value, *slope; /* of the last evaluation, at each point */
    /* What that took, and what it left of each node. */
    SymbolValues at, change;
    Symbols changing;
    bool evaluated;
    size_t *first; /* of a node among the values and slopes: it has one unless it varies in x */
    double *values, *slopes;
} FormulaLine;

/* So many points divide the length evenly, from the x that an evaluation is given. */
FormulaLine formula_line_new(Pool *pool, const Formula *formula, size_t points, double length);
/* The slope is the derivative along the change, which may be NULL for none. */
void formula_line_evaluate(FormulaLine *line, const SymbolValues *at, const SymbolValues *change);

/* The change of one symbol by 1. */
static inline SymbolValues symbol_unit(size_t symbol) {
    SymbolValues unit = {0};
    unit.of[symbol] = 1;
    return unit;
}
