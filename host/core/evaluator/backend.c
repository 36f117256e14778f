#include "host/core/evaluator/backend.h"
#include "host/core/base/texts.h"

const char *const backend_names[] = {"auto", "cuda", "cpu", "reference", NULL};
const char *const precision_names[] = {"f64", "f32", "mixed", NULL};
const char *const gpu_path_names[] = {"auto", "fused", "cublas", NULL};

DeviceView leave_in_place(UNUSED Backend *backend, UNUSED Arena *arena, const PackedBuffer *packed) {
    return packed_view(packed, packed->bytes);
}

const char *processor_name(Arena *arena) {
    char name[256] = "CPU";
    os_processor_name(name, sizeof name);
    return arena_text(arena, "%s", name);
}

#define FAST_PATH_NAME(constant, name) name,
const char *const fast_path_names[] = {EACH_FAST_PATH(FAST_PATH_NAME) NULL};

uint32_t disabled_fast_paths(Arena *arena) {
    const char *given = getenv(DISABLE_VARIABLE);
    char *rest = given && *given ? arena_text(arena, "%s", given) : NULL;
    uint32_t disabled = 0;
    for (const char *name; (name = next_piece(&rest, ",")) != NULL;) {
        const Names known = names_of(arena, fast_path_names);
        if (names_find(&known, name) < 0)
            refuse(DISABLE_VARIABLE ": no fast path '%s'; they are: %s", name, names_join(arena, &known, FAST_PATHS));
        disabled |= 1U << names_find(&known, name);
    }
    return disabled;
}
