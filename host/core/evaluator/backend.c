#include "host/core/evaluator/backend.h"

const char *const backend_names[] = {"auto", "cuda", "cpu", "reference", NULL};
const char *const precision_names[] = {"f64", "f32", "mixed", NULL};
const char *const gpu_path_names[] = {"auto", "fused", "cublas", NULL};

DeviceView leave_in_place(Backend *backend, Arena *arena, const PackedBuffer *packed) {
    (void)backend, (void)arena;
    return packed_view(packed, packed->bytes);
}

const char *processor_name(Arena *arena) {
    char name[256] = "CPU";
    os_processor_name(name, sizeof name);
    return arena_text(arena, "%s", name);
}
