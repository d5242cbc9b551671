/* Receding-horizon control inside a simulation, with its tables. Collective. */
#pragma once

#include "simulation/job.h"

typedef struct Receding Receding;

/* The guess may have no knots. */
Receding *receding_new(Pool *pool, Job *job, const Simulation *sim, const char *folder,
                       const WallSeries *guess);

/* The knots that are settled. They grow in number. */
WallSeries *receding_control(Receding *receding);

/* Before each step: if the settled knots end here, optimises the next horizon. It may be stored
 * whenever it polls, and after a stop. */
Status receding_steer(Receding *receding, const March *march, Monitor monitor);

/* After march_keep, as a search that is restored starts from the march's state. */
void receding_keep(Receding *receding, const March *march, const Archive *archive);
/* Puts the tables on the disk. */
Status receding_sync(const Receding *receding);

/* Adds the keys of `optimize` to those of `run`. */
void receding_summarise(const Receding *receding, Summary *summary);
