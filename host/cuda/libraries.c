/* cuBLAS and cuSOLVER take a gigabyte, and only large systems need them. So they are opened on first use, from the
 * loader's path or the module's own, which has the toolkit and the place of NVIDIA's wheels. */
#include "host/cuda/gpu.h"
#include "host/os/os.h"

#define TEXT_OF(name) #name
#define EXPANDED(name) TEXT_OF(name)
#define LOOK_UP(name) found &= (*(void **)&gpu->libraries.name = os_symbol(library, EXPANDED(name))) != NULL;

static GpuStatus lacking(Gpu *gpu, const char *file) {
    gpu_failure(gpu->message, "%s could not be loaded; `pip install stressgrid[cuda]` or a CUDA %d toolkit brings it",
                file, CUDART_VERSION / 1000);
    return GPU_NO_LIBRARY;
}

GpuStatus load_blas(Gpu *gpu) {
    const char *file = "libcublas.so." EXPANDED(CUBLAS_VER_MAJOR), *why_not;
    void *library = os_load_module(file, &why_not);
    bool found = true;
    if (!library)
        return lacking(gpu, file);
    EACH_BLAS_CALL(LOOK_UP)
    return found ? GPU_DONE : lacking(gpu, file);
}

GpuStatus load_solver(Gpu *gpu) {
    const char *file = "libcusolver.so." EXPANDED(CUSOLVER_VER_MAJOR), *why_not;
    void *library = os_load_module(file, &why_not);
    bool found = true;
    if (!library)
        return lacking(gpu, file);
    EACH_SOLVER_CALL(LOOK_UP)
    return found ? GPU_DONE : lacking(gpu, file);
}
