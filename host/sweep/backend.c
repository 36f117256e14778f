#include "host/sweep/backend.h"

#include "host/input/text.h"

#include <omp.h>
#include <string.h>

const char *const backend_names[] = {"auto", "cuda", "cpu", "reference", NULL};
const char *const precision_names[] = {"f64", "f32", NULL};
const char *const gpu_path_names[] = {"auto", "fused", "cublas", NULL};

int thread_count(BackendChoice choice) {
    return choice.threads > 0 ? choice.threads : omp_get_max_threads();
}

Resident stage_in_place(Backend *backend, Scope *scope, const Image *image) {
    (void)backend, (void)scope;
    return image_resident(image, image->bytes);
}

const char *processor_name(Scope *scope) {
    FILE *facts = fopen("/proc/cpuinfo", "re");
    char line[256], *name = NULL;
    while (facts && !name && fgets(line, sizeof line, facts))
        name = strncmp(line, "model name", strlen("model name")) ? NULL : strchr(line, ':');
    if (facts)
        fclose(facts);
    return name ? scope_text(scope, "%s", trim(name + 1)) : "CPU";
}

Backend *backend_open(Scope *scope, BackendChoice choice) {
    const char *why_not = NULL;
    if (choice.kind == BACKEND_REFERENCE)
        return reference_backend(scope, choice);
    if (choice.kind == BACKEND_CPU)
        return cpu_backend(scope, choice);
    Backend *backend = cuda_backend(scope, choice, &why_not);
    if (!backend && (choice.kind == BACKEND_CUDA || choice.device >= 0 || choice.gpu_path != GPU_PATH_AUTO))
        fail("cannot use the cuda back end: %s", why_not);
    if (!backend)
        backend = cpu_backend(scope, choice);
    if (choice.kind == BACKEND_AUTO)
        backend->reason = why_not ? why_not : "a GPU is present";
    return backend;
}
