/* Numbers and formulas as users write them: 2*pi, 4pi/3, 1.d-5, (1 + 2)^-1, exp(-(x - x0)^2). */
#pragma once

#include "core/formula/formula.h"
#include "core/support/error.h"

enum { EXPRESSION_DEPTH_LIMIT = 32, FORMULA_LENGTH_LIMIT = 4096 };

/* The text is in lower case. The value, and every step towards it, is finite. */
Status expression_evaluate(const char *text, double *value);

/* The names of the symbols in their order, from x on, and those that a formula may use. */
typedef struct {
    const char *names[SYMBOL_LIMIT];
    size_t count;
    Symbols allowed;
} Vocabulary;

/* x, y, z and t, which parameters are to follow. */
Vocabulary vocabulary_new(void);
/* Whether a name is a coordinate's, a function's or a number's. */
bool vocabulary_reserves(const char *name);

/* Letter case does not count. A message shows the place of the fault. */
Status formula_parse(Pool *pool, const char *text, const Vocabulary *vocabulary, Formula *formula);
