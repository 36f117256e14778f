/* The library's side of the CUDA module. */
#include "host/gpu/loader.h"
#include "host/sweep/backend.h"

typedef struct {
    Backend base;
    const GpuModule *module;
    Gpu *gpu;
    GpuPath path;
    GpuTimes times;
    DenseEigenSolver eigen;
    char message[GPU_MESSAGE_SIZE];
} Cuda;

static void require(const Cuda *cuda, GpuStatus status) {
    if (status != GPU_DONE)
        fail("%s: %s", cuda->base.device, cuda->message);
}

/* cuBLAS multiplies the zeros too, and every step costs a launch and a trip through global memory. It gains that back
 * only on matrices that are both large and well filled. */
static bool wants_dense(const Backend *backend, int slot, const Sparse *matrix) {
    const Cuda *cuda = (const Cuda *)backend;
    const double cells = (double)matrix->rows * matrix->columns;
    (void)slot;
    if (cuda->path == GPU_PATH_CUBLAS && cells > 1e9)
        refuse("--gpu-path cublas needs a dense matrix of %d by %d, which is too large", matrix->rows, matrix->columns);
    if (cuda->path != GPU_PATH_AUTO)
        return cuda->path == GPU_PATH_CUBLAS && cells > 0;
    return cells >= 256 * 256 && sparse_cells(matrix) >= cells / 4;
}

typedef struct {
    Cuda *cuda;
    void *d_bytes;
} Staged;

static void release_staged(void *resource) {
    const Staged *staged = resource;
    if (staged->d_bytes && staged->cuda->module->release(staged->cuda->gpu, staged->d_bytes) != GPU_DONE)
        warn("%s: %s", staged->cuda->base.device, staged->cuda->message);
}

static Resident stage(Backend *backend, Scope *scope, const Image *image) {
    Staged *staged = NEW(scope, Staged, 1);
    staged->cuda = (Cuda *)backend;
    scope_defer(scope, release_staged, staged);
    require(staged->cuda, staged->cuda->module->stage(staged->cuda->gpu, image->bytes, image->size, &staged->d_bytes));
    return image_resident(image, staged->d_bytes);
}

static void run(Backend *backend, Task *task) {
    Cuda *cuda = (Cuda *)backend;
    const GpuTask work = {task->program, &task->job, task->columns, backend->single, task->keep};
    const int64_t fused_before = cuda->times.fused_points;
    require(cuda, cuda->module->run(cuda->gpu, &work));
    if (cuda->path == GPU_PATH_CUBLAS && !fused_before && cuda->times.fused_points)
        inform("this model has no matrix product for cuBLAS here, so it runs in the fused kernel");
}

static bool solve_eigen(void *context, const double *factor, int rows, int columns, bool hollow, double *vector,
                        double top[2]) {
    Cuda *cuda = context;
    const GpuStatus status = cuda->module->eigen(cuda->gpu, factor, rows, columns, hollow, vector, top);
    if (status == GPU_OUT_OF_MEMORY)
        inform("the overlap matrix does not fit on the GPU, so its eigenvector is found on the CPU");
    else
        require(cuda, status);
    return status == GPU_DONE;
}

static void close_gpu(void *resource) {
    Cuda *cuda = resource;
    if (cuda->gpu && cuda->module->close(cuda->gpu) != GPU_DONE)
        warn("%s: %s", cuda->base.device, cuda->message);
}

/* -1, with the reason, if none can be used. */
static int pick_device(Scope *scope, const GpuList *list, BackendChoice choice, const char **why_not) {
    int *usable = NEW(scope, int, list->count), count = 0;
    *why_not = list->why_none;
    if (list->count && choice.device >= list->count)
        *why_not = scope_text(scope, "there is no device %d; `stressgrid devices` lists the %d here", choice.device,
                              list->count);
    for (int device = 0; device < list->count; device++) {
        if (choice.device >= 0 && device != choice.device)
            continue;
        if (*list->devices[device].unusable)
            *why_not = list->devices[device].unusable;
        else
            usable[count++] = device;
    }
    return count ? usable[choice.rank % count] : -1;
}

Backend *cuda_backend(Scope *scope, BackendChoice choice, const char **why_not) {
    const GpuList list = find_gpus(scope);
    const int device = pick_device(scope, &list, choice, why_not);
    if (device < 0)
        return NULL;
    Cuda *cuda = NEW(scope, Cuda, 1);
    *cuda = (Cuda){.module = list.module, .path = choice.gpu_path, .eigen = {solve_eigen, cuda}};
    cuda->base = (Backend){.scope = scope,
                           .kind = BACKEND_CUDA,
                           .device = scope_text(scope, "%s (device %d)", list.devices[device].name, device),
                           .single = choice.single,
                           .threads = thread_count(choice),
                           .batch_points = 1 << 18,
                           .eigen = &cuda->eigen,
                           .gpu_times = &cuda->times,
                           .wants_dense = wants_dense,
                           .stage = stage,
                           .run = run};
    scope_defer(scope, close_gpu, cuda);
    const bool opened = list.module->open(device, &cuda->times, cuda->message, &cuda->gpu) == GPU_DONE;
    *why_not = opened ? NULL : cuda->message;
    return opened ? &cuda->base : NULL;
}
