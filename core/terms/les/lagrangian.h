/* Means of LM and MM along the paths of the fluid (Meneveau, Lund and Cabot 1996). */
#pragma once

#include "core/terms/les/les.h"

/* Copies the state's means, with the neighbouring ranks' nearest planes. Collective. */
void lagrangian_prepare(const Les *les, const Lanes *state);

/* Moves them over the time dt, and relaxes them towards the chunk's LM and MM. The chunk has the
 * filtered velocity in the place of a force. */
void lagrangian_advance(const Les *les, const Chunk *chunk, double dt, Lanes *state);
