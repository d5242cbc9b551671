/* A formula in x, y, z, t and parameters, as a list of nodes in which each follows its arguments.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/support/pool.h"

/* Its symbols. The parameters follow each other from SYMBOL_PARAMETERS on. */
enum { SYMBOL_X, SYMBOL_Y, SYMBOL_Z, SYMBOL_T, SYMBOL_PARAMETERS, SYMBOL_LIMIT = 64 };
enum { PARAMETER_LIMIT = SYMBOL_LIMIT - SYMBOL_PARAMETERS };

/* A bit for each. */
typedef uint64_t Symbols;

static inline Symbols symbol_bit(size_t symbol) {
    return (Symbols)1 << symbol;
}

enum {
    SYMBOLS_OF_SPACE = (1 << SYMBOL_T) - 1,
    SYMBOLS_OF_SPACE_AND_TIME = (1 << SYMBOL_PARAMETERS) - 1
};

typedef struct {
    const char *name;
    size_t arguments;
    double (*value)(double a, double b);
    double (*by[2])(double a,
                    double b); /* the partial derivatives; NULL for a function that jumps */
} Operation;

/* The operators stand first in the table, which ends with an entry that has no name. */
enum {
    OPERATION_ADD,
    OPERATION_SUBTRACT,
    OPERATION_MULTIPLY,
    OPERATION_DIVIDE,
    OPERATION_POWER,
    OPERATION_NEGATE,
    OPERATION_FUNCTIONS
};
extern const Operation OPERATIONS[];

typedef struct {
    const Operation *operation; /* NULL for a number or a symbol */
    size_t argument[2];
    double number;
    size_t symbol;
    Symbols uses; /* none for a number */
} FormulaNode;

typedef struct {
    FormulaNode *nodes; /* the last is the result */
    size_t count;       /* 0 if there is no formula */
} Formula;

/* These add a node to a formula that has room for it, and return its index. An operation takes the
 * last node as its last argument; if it has two, first is the other. One on numbers becomes a
 * number. */
size_t formula_push_number(Formula *formula, double number);
size_t formula_push_symbol(Formula *formula, size_t symbol);
size_t formula_push_operation(Formula *formula, const Operation *operation, size_t first);

static inline Symbols formula_uses(const Formula *formula) {
    return formula->count > 0 ? formula->nodes[formula->count - 1].uses : 0;
}

/* The symbols in which it jumps, so that its derivative by them misses the jump. */
Symbols formula_jumps(const Formula *formula);

/* A formula as a product: its factors that vary in space, and the others. */
typedef struct {
    Formula pattern, factor;
} FormulaSplit;
FormulaSplit formula_split(Pool *pool, const Formula *formula);
