#include "core/spectral/exchange.h"

#include "core/support/numbers.h"

ExchangeLayout exchange_layout(size_t blocks, size_t pairs, size_t fields, size_t rank,
                               size_t ranks) {
    const size_t own = team_share(blocks, rank, ranks).count;
    /* An odd stride spreads the rows of a block over the cache sets. */
    ExchangeLayout layout = {.local_stride = own * PARITIES * fields + 1,
                             .remote_stride = (blocks - own) * PARITIES * fields};
    layout.local_size = pairs * layout.local_stride;
    layout.remote_size = ceil_divide(pairs, ranks) * layout.remote_stride;
    return layout;
}

Exchange exchange_new(Pool *pool, const Grid *grid, size_t pairs, size_t fields) {
    const size_t blocks = grid->count.blocks, ranks = team_size();
    const ExchangeLayout layout = exchange_layout(blocks, pairs, fields, team_rank(), ranks);
    void **views = POOL_NEW(pool, ranks, void *);
    if (pool->counts) /* whatever a rank shares or copies, it touches */
        return (Exchange){grid, pairs, fields, layout,
                          .local = POOL_ROOM(pool, layout.local_size + layout.remote_size, Lanes)};
    team_shared_memory(pool, layout.local_size * sizeof(Lanes), views);
    Exchange exchange = {.grid = grid,
                         .pairs = pairs,
                         .fields = fields,
                         .layout = layout,
                         .local = views[team_rank()],
                         .segment = POOL_NEW(pool, ranks, Segment),
                         .owner = POOL_NEW(pool, blocks, size_t)};
    bool sends = false;
    for (size_t rank = 0; rank < ranks; rank++) {
        const Share share = team_share(blocks, rank, ranks);
        const size_t stride = exchange_layout(blocks, pairs, fields, rank, ranks).local_stride;
        Lanes *first =
            views[rank] ? views[rank] : POOL_NEW(pool, ceil_divide(pairs, ranks) * stride, Lanes);
        exchange.segment[rank] = (Segment){first, stride, share.first, !views[rank]};
        sends |= !views[rank];
        for (size_t b = 0; b < share.count; b++)
            exchange.owner[share.first + b] = rank;
    }
    exchange.threads = team_max(sends) > 0 ? (size_t)team_max((double)grid->threads) : 0;
    team_reserve(pairs + ceil_divide(pairs, ranks) * ranks);
    return exchange;
}

size_t exchange_rounds(const Exchange *exchange, const Mesh *mesh, size_t most) {
    return exchange->threads > 0
               ? size_max(size_min(mesh->pairs / team_size() / exchange->threads, most), 1)
               : 1;
}

static void post(bool sending, Lanes *rows, size_t count, size_t rank) {
    if (sending)
        team_post_send(rows->at, count * LANE_COUNT, rank);
    else
        team_post_receive(rows->at, count * LANE_COUNT, rank);
}

/* One message for each pair and rank, straight between the two views: nothing is packed. */
void exchange_post(const Exchange *exchange, const Mesh *mesh, size_t fields,
                   ExchangeDirection direction, Round round) {
    const Share own = exchange_round(mesh->own, round);
    const Grid *grid = exchange->grid;
    const size_t ranks = team_size(), width = PARITIES * fields;
    for (size_t offset = 1; offset < ranks && fields > 0; offset++) {
        const size_t rank = (team_rank() + offset) % ranks;
        if (!exchange->segment[rank].copied)
            continue;
        const Share pairs = exchange_round(team_share(mesh->pairs, rank, ranks), round);
        const Share blocks = team_share(grid->count.blocks, rank, ranks);
        for (size_t j = 0; j < own.count && blocks.count > 0; j++)
            post(direction == TO_MODES,
                 exchange_block(exchange, mesh, own.first + j, blocks.first, fields),
                 blocks.count * width, rank);
        for (size_t j = 0; j < pairs.count; j++)
            post(direction == TO_PLANES,
                 rows_at(exchange_rows(exchange, 0, fields), pairs.first + j, 0),
                 grid->own.count * width, rank);
    }
}
