/* Several processes on one grid. Rank 0 runs as usual, but has all ranks evaluate a part of each batch. It alone
 * writes, so the files are those of one process. MPI's default handler ends the job if a call fails. */
#include "host/fronts/command/command.h"

#include "host/core/plan/points.h"

#include <mpi.h>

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

/* Where a rank's part of the ordered points starts. */
static int part_start(Order order, int rank) {
    return (int)(order.count * rank / world.size);
}

static MPI_Datatype outputs_of(const Batch *batch, int points) {
    MPI_Datatype type;
    MPI_Type_vector(batch->layout->outputs_end, points, (int)batch->stride, MPI_DOUBLE, &type);
    MPI_Type_commit(&type);
    return type;
}

static void evaluate_together(Cluster *cluster, Evaluator *evaluator, const Batch *batch) {
    const Order order = share_order((Order){ORDER_EVALUATE, batch->first, batch->count});
    const Batch own = batch_part(batch, 0, part_start(order, 1));
    world.in_step = false;
    evaluate(evaluator, &own);
    for (int rank = 1; rank < cluster->size; rank++) {
        MPI_Datatype type = outputs_of(batch, part_start(order, rank + 1) - part_start(order, rank));
        MPI_Recv(batch->values + part_start(order, rank), 1, type, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        MPI_Type_free(&type);
    }
    world.in_step = true;
}

/* Back ends differ in their last digits, and machines may see different files. */
static void require_alike(const char *inputs) {
    unsigned own = name_hash(inputs), first = own;
    MPI_Bcast(&first, 1, MPI_UNSIGNED, 0, MPI_COMM_WORLD);
    if (own != first)
        fail("rank %d has other input files, or another back end, than rank 0; name the back end with --backend",
             world.rank);
}

static void enlist(UNUSED Cluster *cluster, const char *inputs) {
    share_order((Order){ORDER_ENLIST});
    require_alike(inputs);
}

Cluster *processes_cluster(Arena *arena, BackendChoice *choice) {
    if (world.size == 1)
        return NULL;
    Cluster *cluster = MAKE(arena, Cluster, world.size, enlist, evaluate_together);
    choice->rank = world.local_rank;
    /* All ranks must choose alike, whatever their threads. */
    choice->any_size = true;
    return cluster;
}

/* Rank 0 has read the same input by the time it gives an order, so it is the one to report what is wrong with that. */
void processes_serve(Arena *arena, const Arguments *arguments) {
    Order order = share_order((Order){0});
    if (order.kind == ORDER_END)
        return;
    world.in_step = false;
    BackendChoice choice = arguments->options.backend;
    choice.rank = world.local_rank;
    choice.any_size = true;
    const RunRequest request = request_from(arena, arguments, arguments->operands[0]);
    const Plan *plan = plan_of(arena, &request);
    Evaluator *evaluator = evaluator_open(arena, plan, choice);
    Batch batch = evaluator_batch(arena, evaluator, plan->grid.points, 0);
    require_alike(cluster_inputs(arena, request.sweep, evaluator));
    while ((order = share_order(order)).kind == ORDER_EVALUATE) {
        const int from = part_start(order, world.rank), count = part_start(order, world.rank + 1) - from;
        MPI_Datatype type = outputs_of(&batch, count);
        if (count > batch.capacity)
            fail("rank %d has less room for a batch than rank 0; give all ranks the same --threads and kind of card",
                 world.rank);
        fill_range(plan, &batch, order.first + from, count);
        evaluate(evaluator, &batch);
        MPI_Send(batch.values, 1, type, 0, 0, MPI_COMM_WORLD);
        MPI_Type_free(&type);
    }
    world.in_step = true;
}
