#include "host/core/evaluator/backend.h"

#include <stdio.h>
#include <string.h>

const char *const backend_names[] = {"auto", "cuda", "cpu", "reference", NULL};
const char *const precision_names[] = {"f64", "f32", "mixed", NULL};
const char *const gpu_path_names[] = {"auto", "fused", "cublas", NULL};

Resident leave_in_place(Backend *backend, Scope *scope, const Image *image) {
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
    if (!name)
        return "CPU";
    name += strspn(name, ": \t");
    return scope_copy(scope, name, strcspn(name, "\n"));
}
