/* The library's side of the CUDA module: one card. */
#include "host/core/evaluator/backend.h"

typedef struct {
    Backend base;
    GpuList gpus;
    void *callers_context;
    Gpu *gpu;
    GpuPath path;
    GpuUsage usage;
    DenseEigenSolver eigen;
    long process;
    char message[GPU_MESSAGE_SIZE];
} Cuda;

/* The module makes its card the thread's current one. A host program that uses CUDA itself gets its own back. */
static const GpuModule *enter(Cuda *cuda) {
    if (cuda->process != os_process())
        fail("%s: " GPU_FORK_ADVICE, cuda->base.name);
    if (cuda->gpus.get_context(&cuda->callers_context) != 0)
        cuda->callers_context = NULL;
    return cuda->gpus.module;
}

static GpuStatus leave(const Cuda *cuda, GpuStatus status) {
    cuda->gpus.set_context(cuda->callers_context);
    return status;
}

static void require(const Backend *backend, GpuStatus status) {
    if (status != GPU_DONE)
        fail("%s: %s", backend->name, ((const Cuda *)backend)->message);
}

#define CALL(backend, function, ...)                                                                                   \
    leave((Cuda *)(backend), enter((Cuda *)(backend))->function(((Cuda *)(backend))->gpu, __VA_ARGS__))

/* cuBLAS multiplies the zeros too, and every step costs a launch and a trip through global memory. It gains that back
 * only on matrices that are both large and well filled. Where doubles run at a small fraction of the rate of singles,
 * arithmetic is the limit on either path, so the zeros must be few. */
static bool wants_dense(const Backend *backend, bool single, UNUSED int slot, const Sparse *matrix) {
    const Cuda *cuda = (const Cuda *)backend;
    const double cells = (double)matrix->rows * matrix->columns;
    const bool slow = !single && 8 * backend->card->peak[0] < backend->card->peak[1];
    if (cuda->path == GPU_PATH_CUBLAS && cells > 1e9)
        refuse("--gpu-path cublas needs a dense matrix of %d by %d, which is too large", matrix->rows, matrix->columns);
    if (cuda->path != GPU_PATH_AUTO)
        return cuda->path == GPU_PATH_CUBLAS && cells > 0;
    return cells >= FEWEST_CUBLAS_CELLS &&
           sparse_cells(matrix) >= cells * (slow ? LEAST_CUBLAS_SHARE_IF_SLOW : LEAST_CUBLAS_SHARE);
}

typedef struct {
    Cuda *cuda;
    void *d_bytes;
} Placed;

static void release_placed(void *resource) {
    const Placed *placed = resource;
    if (placed->d_bytes && placed->cuda->process == os_process() &&
        CALL(placed->cuda, release, placed->d_bytes) != GPU_DONE)
        warn("%s: %s", placed->cuda->base.name, placed->cuda->message);
}

static Placed *released_with(Arena *arena, Backend *backend) {
    Placed *placed = MAKE(arena, Placed, (Cuda *)backend);
    arena_defer(arena, release_placed, placed);
    return placed;
}

static DeviceView place(Backend *backend, Arena *arena, const PackedBuffer *packed) {
    Placed *placed = released_with(arena, backend);
    require(backend, CALL(backend, place, packed->bytes, packed->size, &placed->d_bytes));
    return packed_view(packed, placed->d_bytes);
}

static GpuTable table_of(const Batch *batch, int device_buffer) {
    return (GpuTable){device_buffer, batch->values, batch->stride, batch->width};
}

static void run(Backend *backend, KernelCall *call) {
    const Cuda *cuda = (Cuda *)backend;
    const GpuUsage before = cuda->usage;
    const GpuCall work = {
        call->program, &call->job, table_of(call->batch, call->device_buffer), DEVICE_UPSTREAM + call->single,
        call->single,  cuda->path};
    require(backend, CALL(backend, run, &work));
    if (cuda->usage.without_blas && !before.without_blas)
        inform("%s: cuBLAS could not start%s, so the fused kernel does its work (%s)", backend->name,
               cuda->usage.without_blas == GPU_OUT_OF_MEMORY ? ", most likely because the card's memory is taken" : "",
               cuda->message);
    if (cuda->path == GPU_PATH_CUBLAS && !before.fused_points && cuda->usage.fused_points)
        inform("this model has no matrix product for cuBLAS here, so it runs in the fused kernel");
}

void card_send(Backend *backend, const Batch *batch, int device_buffer, GpuPart part) {
    require(backend, CALL(backend, send, table_of(batch, device_buffer), part));
}

void card_receive(Backend *backend, const Batch *batch, GpuPart part) {
    require(backend, CALL(backend, receive, table_of(batch, DEVICE_BATCH), part));
}

void card_fill(Backend *backend, const Batch *batch, int column, const Axis *axis, const double *by_step) {
    const GpuAxis steps = {by_step, axis->count, axis->stride, batch->first};
    require(backend, CALL(backend, fill, table_of(batch, DEVICE_BATCH), (GpuPart){column, 1, 0, batch->count}, steps));
}

void card_collect(Backend *backend, const Batch *batch, const Backend *other, int from, int count) {
    const GpuPart part = {0, batch->layout->outputs_end, from, count};
    require(backend, CALL(backend, collect, table_of(batch, DEVICE_BATCH), part, ((const Cuda *)other)->gpu));
}

void card_blank(Backend *backend, const Batch *batch, GpuPart part) {
    require(backend, CALL(backend, blank, table_of(batch, DEVICE_BATCH), part));
}

int card_list(Backend *backend, const Batch *batch, int column, int32_t *positions) {
    int count = 0;
    require(backend, CALL(backend, list, table_of(batch, DEVICE_BATCH), (GpuPart){column, 1, 0, batch->count},
                          positions, &count));
    return count;
}

void *card_adopt_tally(Backend *backend, Arena *arena, const double *state, size_t size) {
    Placed *placed = released_with(arena, backend);
    const GpuStatus status = CALL(backend, adopt_tally, state, size, &placed->d_bytes);
    require(backend, status == GPU_OUT_OF_MEMORY ? GPU_DONE : status);
    return status == GPU_DONE ? placed->d_bytes : NULL;
}

void card_tally(Backend *backend, const Batch *batch, const Tally *tally, void *d_state) {
    require(backend, CALL(backend, tally, table_of(batch, DEVICE_BATCH), tally, d_state));
}

void card_fetch_tally(Backend *backend, double *state, size_t size, const void *d_state) {
    require(backend, CALL(backend, fetch_tally, state, size, d_state));
}

static bool solve_eigen(void *context, const double *factor, int rows, int columns, bool hollow, double *vector,
                        double top[2]) {
    Cuda *cuda = context;
    if (rows < FEWEST_CUSOLVER_ROWS && cuda->path != GPU_PATH_CUBLAS)
        return false;
    const GpuStatus status = CALL(&cuda->base, eigen, factor, rows, columns, hollow, vector, top);
    if (status == GPU_OUT_OF_MEMORY || status == GPU_NO_LIBRARY)
        inform("%s has %s for the overlap matrix, so its eigenvector is found on the CPU (%s)", cuda->base.name,
               status == GPU_NO_LIBRARY ? "no library" : "too little free memory", cuda->message);
    else
        require(&cuda->base, status);
    return status == GPU_DONE;
}

static void close_gpu(void *resource) {
    Cuda *cuda = resource;
    if (cuda->gpu && cuda->process == os_process() && leave(cuda, enter(cuda)->close(cuda->gpu)) != GPU_DONE)
        warn("%s: %s", cuda->base.name, cuda->message);
}

Backend *cuda_backend(Arena *arena, const GpuList *gpus, int number, GpuPath path) {
    const GpuInfo *card = &gpus->devices[number];
    Cuda *cuda = NEW(arena, Cuda, 1);
    *cuda = (Cuda){.gpus = *gpus, .path = path, .eigen = {solve_eigen, cuda}, .process = os_process()};
    cuda->base = (Backend){.arena = arena,
                           .kind = BACKEND_CUDA,
                           .name = arena_text(arena, "%s (device %d)", card->name, number),
                           .batch_points = CARD_BATCH,
                           .batch_bytes = LESSER(card->memory / CARD_BATCHES_IN_MEMORY, MOST_CARD_BATCH_BYTES),
                           .eigen = &cuda->eigen,
                           .card = card,
                           .usage = &cuda->usage,
                           .wants_dense = wants_dense,
                           .place = place,
                           .run = run};
    if (*card->unusable)
        fail("%s", card->unusable);
    arena_defer(arena, close_gpu, cuda);
    require(&cuda->base, leave(cuda, enter(cuda)->open(number, &cuda->usage, cuda->message, &cuda->gpu)));
    return &cuda->base;
}

Backend *cuda_twin(Arena *arena, const Backend *backend) {
    const Cuda *cuda = (const Cuda *)backend;
    return cuda_backend(arena, &cuda->gpus, (int)(backend->card - cuda->gpus.devices), cuda->path);
}
