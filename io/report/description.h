/* What a page opens with: the case, and how far its results can be trusted. */
#pragma once

#include "io/case/case.h"
#include "io/summary.h"

/* The flow, its Reynolds number, the grid and the models, as a sentence. */
const char *describe_case(Pool *pool, const Case *c, const char *command);

typedef enum { VERDICT_GOOD, VERDICT_OPEN, VERDICT_BAD } VerdictKind;
typedef struct {
    VerdictKind kind;
    const char *word, *reason;
} Verdict;

/* Those that apply to the command; the list ends with one without a word. The case may be NULL. */
const Verdict *describe_verdicts(Pool *pool, const Summary *summary, const Case *c);
