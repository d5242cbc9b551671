#include "core/support/team.h"

#include <stdlib.h>
#include <string.h>

#include "core/support/clock.h"
#include "core/support/numbers.h"

static size_t own_rank = 0, rank_count = 1, neighbour_count = 1;
static bool allows_threads = true, beside_root = true;

bool team_allows_threads(void) {
    return allows_threads;
}

size_t team_rank(void) {
    return own_rank;
}

size_t team_size(void) {
    return rank_count;
}

size_t team_neighbours(void) {
    return neighbour_count;
}

bool team_is_beside_root(void) {
    return beside_root;
}

static bool copies_are_wanted(void) {
    const char *choice = getenv("SHEARWATER_MPI");
    return choice && strcmp(choice, "no") == 0;
}

static size_t variable_count(const char *name) {
    const char *text = getenv(name);
    return text && !copies_are_wanted() ? strtoul(text, NULL, 10) : 0;
}

/* Open MPI's launcher, MPICH's, or one that speaks PMIx and tells only the rank. */
size_t team_launched(void) {
    if (getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_SIZE"))
        return variable_count(getenv("OMPI_COMM_WORLD_SIZE") ? "OMPI_COMM_WORLD_SIZE" : "PMI_SIZE");
    if (!getenv("PMIX_RANK") && !getenv("PMI_RANK"))
        return 0;
    const size_t rank = size_max(variable_count("PMIX_RANK"), variable_count("PMI_RANK"));
    return copies_are_wanted() ? 0 : size_max(variable_count("SLURM_STEP_NUM_TASKS"), rank + 1);
}

size_t team_lone_tasks(void) {
    return team_launched() == 0 ? variable_count("SLURM_STEP_NUM_TASKS") : 0;
}

Share team_share(size_t total, size_t rank, size_t ranks) {
    const size_t first = total * rank / ranks;
    return (Share){first, total * (rank + 1) / ranks - first};
}

#ifdef SHEARWATER_MPI
#include <fcntl.h>
#include <mpi.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

/* MPI counts are ints, so longer arrays travel in pieces. */
enum { PIECE = 1 << 27 };

static bool started;
static MPI_Comm machine;
static MPI_Request *requests;
static size_t request_count, request_capacity;

/* Starting MPI costs time and memory, which a serial run is spared. */
void team_start(void) {
    if (team_launched() == 0)
        return;
    int provided = 0, rank = 0, size = 1, neighbours = 1;

    /* Serialised, as any thread may run out of memory and call team_abort. */
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    int lowest = rank;
    MPI_Allreduce(MPI_IN_PLACE, &lowest, 1, MPI_INT, MPI_MIN, machine);

    started = true;
    beside_root = lowest == 0;
    allows_threads = provided >= MPI_THREAD_SERIALIZED;
    own_rank = (size_t)rank;
    rank_count = (size_t)size;
    neighbour_count = (size_t)neighbours;
}

void team_finish(void) {
    free(requests);
    requests = NULL;
    request_capacity = 0;
    if (!started)
        return;
    MPI_Comm_free(&machine);
    MPI_Finalize();
}

void team_abort(Status status) {
#pragma omp critical(shearwater_abort)
    if (started)
        MPI_Abort(MPI_COMM_WORLD, (int)status);
    _Exit((int)status);
}

Status team_agree(Status status) {
    if (rank_count == 1)
        return status;
    int failed = (int)(status == STATUS_OK ? rank_count : own_rank);
    MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if ((size_t)failed == rank_count)
        return STATUS_OK;
    struct {
        Status status;
        char message[ERROR_CAPACITY];
    } report = {.status = status};
    snprintf(report.message, sizeof report.message, "%s", error_message());
    MPI_Bcast(&report, (int)sizeof report, MPI_BYTE, failed, MPI_COMM_WORLD);
    if (failed > 0 && report.status == STATUS_RESOURCE)
        return FAIL(report.status, "rank %d: %s", failed, report.message);
    return FAIL(report.status, "%s", report.message);
}

void team_sum(double *values, size_t count) {
    for (size_t i = 0; rank_count > 1 && i < count; i += PIECE)
        MPI_Allreduce(MPI_IN_PLACE, values + i, (int)size_min(count - i, PIECE), MPI_DOUBLE,
                      MPI_SUM, MPI_COMM_WORLD);
}

double team_max(double value) {
    if (rank_count == 1)
        return value;
    /* MPI_MAX leaves open what becomes of a NaN, and the ranks could then disagree. */
    double pair[] = {isnan(value) ? -INFINITY : value, isnan(value) ? 1 : 0};
    MPI_Allreduce(MPI_IN_PLACE, pair, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return pair[1] > 0 ? NAN : pair[0];
}

void team_broadcast(void *data, size_t bytes) {
    for (size_t i = 0; rank_count > 1 && i < bytes; i += PIECE)
        MPI_Bcast((char *)data + i, (int)size_min(bytes - i, PIECE), MPI_BYTE, 0, MPI_COMM_WORLD);
}

typedef struct {
    size_t rank, bytes;
    long process, stamp; /* containers that share /dev/shm may have the same process numbers */
    void *address;
} Mapping;

static void unmap(void *resource) {
    const Mapping *mapping = resource;
    munmap(mapping->address, mapping->bytes);
}

static const char *mapping_name(Pool *pool, const Mapping *mapping) {
    return pool_print(pool, "/shearwater-%ld-%lx-%zu", mapping->process, mapping->stamp,
                      mapping->rank);
}

/* Its owner reserves the memory, so that a lack of it shows here and not as a later signal. */
static bool map(Pool *pool, Mapping *mapping) {
    const bool own = mapping->rank == own_rank;
    const int object =
        shm_open(mapping_name(pool, mapping), O_RDWR | (own ? O_CREAT | O_EXCL : 0), 0600);
    mapping->address = MAP_FAILED;
    if (object >= 0 && (!own || posix_fallocate(object, 0, (off_t)mapping->bytes) == 0))
        mapping->address =
            mmap(NULL, mapping->bytes, PROT_READ | PROT_WRITE, MAP_SHARED, object, 0);
    if (object >= 0)
        close(object);
    return mapping->address != MAP_FAILED;
}

static bool holds_on_machine(bool condition) {
    int all = condition;
    MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_LAND, machine);
    return all != 0;
}

static bool share_memory(Pool *pool, size_t bytes, void **views) {
    const char *choice = getenv("SHEARWATER_SHARED_MEMORY");
    if (neighbour_count == 1 || !holds_on_machine(!choice || strcmp(choice, "no") != 0))
        return false;
    Mapping own = {own_rank, bytes, (long)getpid(), clock_stamp(), NULL},
            *all = POOL_NEW(pool, neighbour_count, Mapping);
    const bool made = holds_on_machine(map(pool, &own));
    bool mapped = made;
    MPI_Allgather(&own, (int)sizeof own, MPI_BYTE, all, (int)sizeof own, MPI_BYTE, machine);
    for (size_t n = 0; n < neighbour_count; n++) {
        if (all[n].rank != own_rank && !(made && map(pool, &all[n])))
            all[n].address = MAP_FAILED;
        mapped = mapped && all[n].address != MAP_FAILED;
    }
    mapped = holds_on_machine(mapped);
    shm_unlink(mapping_name(pool, &own));
    for (size_t n = 0; n < neighbour_count; n++)
        if (mapped) {
            views[all[n].rank] = all[n].address;
            pool_defer(pool, unmap, &all[n]);
        } else if (all[n].address != MAP_FAILED) {
            unmap(&all[n]);
        }
    return mapped;
}

void team_shared_memory(Pool *pool, size_t bytes, void **views) {
    if (!share_memory(pool, bytes, views))
        views[own_rank] = pool_allocate(pool, bytes, 1);
}

void team_meet(void) {
    if (neighbour_count == 1)
        return;
    atomic_thread_fence(memory_order_seq_cst);
    MPI_Barrier(machine);
    atomic_thread_fence(memory_order_seq_cst);
}

void team_reserve(size_t transfers) {
    if (transfers <= request_capacity)
        return;
    MPI_Request *grown = realloc(requests, transfers * sizeof(MPI_Request));
    if (!grown)
        team_abort(STATUS_RESOURCE);
    requests = grown;
    request_capacity = transfers;
}

static MPI_Request *next_request(void) {
    team_reserve(request_count + 1);
    return &requests[request_count++];
}

void team_post_send(const double *values, size_t count, size_t rank) {
    for (size_t i = 0; i < count; i += PIECE)
        MPI_Isend(values + i, (int)size_min(count - i, PIECE), MPI_DOUBLE, (int)rank, 0,
                  MPI_COMM_WORLD, next_request());
}

void team_post_receive(double *values, size_t count, size_t rank) {
    for (size_t i = 0; i < count; i += PIECE)
        MPI_Irecv(values + i, (int)size_min(count - i, PIECE), MPI_DOUBLE, (int)rank, 0,
                  MPI_COMM_WORLD, next_request());
}

/* GCC takes MPICH's constant for an array of no length, and warns, unless it is hidden. */
static MPI_Status *volatile ignored_statuses = MPI_STATUSES_IGNORE;

void team_wait(void) {
    if (request_count > 0)
        MPI_Waitall((int)request_count, requests, ignored_statuses);
    request_count = 0;
}

void team_progress(void) {
    int done = 0;
    if (request_count > 0)
        MPI_Testall((int)request_count, requests, &done, ignored_statuses);
}

#else /* one rank, which has nobody to talk to */

void team_start(void) {
}

void team_finish(void) {
}

void team_abort(Status status) {
    _Exit((int)status);
}

Status team_agree(Status status) {
    return status;
}

void team_sum(double *values, size_t count) {
    (void)values, (void)count;
}

double team_max(double value) {
    return value;
}

void team_broadcast(void *data, size_t bytes) {
    (void)data, (void)bytes;
}

void team_shared_memory(Pool *pool, size_t bytes, void **views) {
    views[0] = pool_allocate(pool, bytes, 1);
}

void team_meet(void) {
}

void team_reserve(size_t transfers) {
    (void)transfers;
}

void team_post_send(const double *values, size_t count, size_t rank) {
    (void)values, (void)count, (void)rank;
}

void team_post_receive(double *values, size_t count, size_t rank) {
    (void)values, (void)count, (void)rank;
}

void team_wait(void) {
}

void team_progress(void) {
}
#endif
