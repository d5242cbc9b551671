/* The buffer between the two phases of a stage. The wall-normal phase sees every plane pair of
 * this rank's blocks; the plane phase sees every block of this rank's pairs, and overwrites its
 * inputs with its outputs. Only what belongs to a rank on another machine is ever copied. */
#pragma once

#include "core/spectral/mesh.h"

/* Sizes in Lanes, for one rank. */
typedef struct {
    size_t local_stride, local_size;   /* [pair][own block][parity][field] */
    size_t remote_stride, remote_size; /* at most: [own pair][other ranks' block][parity][field] */
} ExchangeLayout;

/* Where the plane phase finds the blocks of one rank: in that rank's own memory, or in a copy of
 * this rank's pairs. */
typedef struct {
    Lanes *first;
    size_t stride, first_block;
    bool copied;
} Segment;

typedef struct {
    const Grid *grid;
    size_t pairs, fields; /* the most that it holds */
    ExchangeLayout layout;
    Lanes *local;
    Segment *segment; /* of each rank */
    size_t *owner;    /* the rank of each block */
    size_t threads;   /* the most of any rank, if some rank sends messages; else 0 */
} Exchange;

ExchangeLayout exchange_layout(size_t blocks, size_t pairs, size_t fields, size_t rank,
                               size_t ranks);
/* Collective. */
Exchange exchange_new(Pool *pool, const Grid *grid, size_t pairs, size_t fields);

/* The wall-normal phase's view of one of this rank's blocks, when it carries so many fields. */
static inline Rows exchange_rows(const Exchange *exchange, size_t block, size_t fields) {
    return (Rows){exchange->local + block * PARITIES * fields, exchange->layout.local_stride,
                  fields};
}

/* The same rows for a Lookahead; none past the last block. */
static inline Region exchange_region(const Exchange *exchange, const Mesh *mesh, size_t block,
                                     size_t fields) {
    if (block >= exchange->grid->own.count)
        return (Region){0};
    const Rows rows = exchange_rows(exchange, block, fields);
    return (Region){rows.data, mesh->pairs, rows.stride, PARITIES * fields};
}

/* The plane phase's view, [parity][field], of any block in one of this rank's pairs. */
static inline Lanes *exchange_block(const Exchange *exchange, const Mesh *mesh, size_t pair,
                                    size_t block, size_t fields) {
    const Segment *segment = &exchange->segment[exchange->owner[block]];
    return segment->first + (segment->copied ? pair - mesh->own.first : pair) * segment->stride +
           (block - segment->first_block) * PARITIES * fields;
}

/* One of so many parts of each rank's pairs. */
typedef struct {
    size_t number, count;
} Round;

static inline Share exchange_round(Share pairs, Round round) {
    const Share part = team_share(pairs.count, round.number, round.count);
    return (Share){pairs.first + part.first, part.count};
}

/* Up to so many, of which each has a pair for every thread; one without messages. */
size_t exchange_rounds(const Exchange *exchange, const Mesh *mesh, size_t most);

/* Starts the transfers of a round, which team_wait completes. Ranks that share memory need a
 * team_meet between the phases instead. */
typedef enum { TO_PLANES, TO_MODES } ExchangeDirection;
void exchange_post(const Exchange *exchange, const Mesh *mesh, size_t fields,
                   ExchangeDirection direction, Round round);
