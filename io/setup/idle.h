/* Keys that the user gave, but that another key leaves without effect. */
#pragma once

#include "io/case/case.h"

/* For a case that marches, once its keys are filled. */
void warn_of_idle_keys(const Case *c);
