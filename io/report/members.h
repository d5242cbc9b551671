/* The members of a campaign, for its page. */
#pragma once

#include "io/report/page.h"

/* From campaign.csv and the members' summaries; no rows if there is no such table. */
PageTable members_tabulate(Pool *pool, const char *folder, const Summary *summary);
