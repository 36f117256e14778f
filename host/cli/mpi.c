/* Several processes on one grid. Rank 0 runs as usual, but has all ranks evaluate a part of each batch. It alone
 * writes, so the files are those of one process. MPI's default handler ends the job if a call fails. */
#include "host/cli/cli.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

enum { ORDER_ENLIST, ORDER_EVALUATE, ORDER_END };

typedef struct {
    int64_t kind, first, count;
} Order;

static struct {
    bool started, in_step; /* in step: the other ranks are waiting for an order */
    int rank, size, local_rank;
} world = {.size = 1, .in_step = true};

int processes_start(void) {
    MPI_Comm machine;
    int provided;
    if (!getenv("OMPI_COMM_WORLD_SIZE") && !getenv("PMIX_RANK") && !getenv("PMI_RANK"))
        return 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &world.size);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &world.local_rank);
    MPI_Comm_free(&machine);
    world.started = true;
    return world.rank;
}

static Order share_order(Order order) {
    MPI_Bcast(&order, 3, MPI_INT64_T, 0, MPI_COMM_WORLD);
    return order;
}

void processes_end(Status status) {
    if (!world.started)
        return;
    if (!world.in_step)
        MPI_Abort(MPI_COMM_WORLD, status == STATUS_OK ? STATUS_FAILED : (int)status);
    if (!world.rank)
        share_order((Order){ORDER_END});
    MPI_Finalize();
}

static Request part_of(Order order, int rank) {
    const int64_t from = order.count * rank / world.size, to = order.count * (rank + 1) / world.size;
    return (Request){.first = order.first + from, .count = (int)(to - from)};
}

static MPI_Datatype columns_of(const Batch *batch, int columns, int points) {
    MPI_Datatype type;
    MPI_Type_vector(columns, points, (int)batch->stride, MPI_DOUBLE, &type);
    MPI_Type_commit(&type);
    return type;
}

static void evaluate(Cluster *cluster, Engine *engine, const Request *request, int columns, Batch *batch) {
    const Order order = share_order((Order){ORDER_EVALUATE, request->first, request->count});
    const Request own = part_of(order, 0);
    world.in_step = false;
    if (own.count)
        engine_evaluate(engine, &own, batch);
    for (int rank = 1; rank < cluster->size; rank++) {
        const Request part = part_of(order, rank);
        MPI_Datatype type = columns_of(batch, columns, part.count);
        MPI_Recv(batch->values + (part.first - order.first), 1, type, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        MPI_Type_free(&type);
    }
    batch->first = request->first;
    batch->count = request->count;
    world.in_step = true;
}

/* Back ends differ in their last digits, and machines may see different files. */
static void require_alike(Scope *scope, const Plan *plan, const Backend *backend) {
    const char *facts = scope_text(scope, "%d %s", backend->kind, plan->sweep->sha256);
    for (int k = 0; k < plan->system->input_count; k++)
        facts = scope_text(scope, "%s %s", facts, plan->system->inputs[k].sha256);
    unsigned own = name_hash(facts), first = own;
    MPI_Bcast(&first, 1, MPI_UNSIGNED, 0, MPI_COMM_WORLD);
    if (own != first)
        fail("rank %d has other input files, or another back end (%s), than rank 0; name the back end with --backend",
             world.rank, backend_names[backend->kind]);
}

static void enlist(Cluster *cluster, Scope *scope, const Plan *plan, const Backend *backend) {
    (void)cluster;
    share_order((Order){ORDER_ENLIST});
    require_alike(scope, plan, backend);
}

Cluster *processes_cluster(Scope *scope, BackendChoice *choice) {
    if (world.size == 1)
        return NULL;
    Cluster *cluster = NEW(scope, Cluster, 1);
    *cluster = (Cluster){world.size, enlist, evaluate};
    choice->rank = world.local_rank;
    return cluster;
}

/* Rank 0 has read the same input by the time it gives an order, so it is the one to report what is wrong with that. */
void processes_serve(Scope *scope, const Arguments *arguments) {
    Order order = share_order((Order){0});
    if (order.kind == ORDER_END)
        return;
    world.in_step = false;
    BackendChoice choice = arguments->options.backend;
    choice.rank = world.local_rank;
    const Plan *plan = plan_from(scope, arguments, arguments->operands[0]);
    Backend *backend = backend_open(scope, choice);
    require_alike(scope, plan, backend);
    Engine *engine = engine_open(scope, plan, backend);
    Batch batch = engine_batch(scope, engine);
    while ((order = share_order(order)).kind == ORDER_EVALUATE) {
        const Request part = part_of(order, world.rank);
        MPI_Datatype type = columns_of(&batch, plan->batch_columns, part.count);
        if (part.count)
            engine_evaluate(engine, &part, &batch);
        MPI_Send(batch.values, 1, type, 0, 0, MPI_COMM_WORLD);
        MPI_Type_free(&type);
    }
    world.in_step = true;
}
