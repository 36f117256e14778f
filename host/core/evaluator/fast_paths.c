#include "host/core/evaluator/fast_paths.h"

#include "host/core/base/errors.h"
#include "host/core/base/names.h"
#include "host/core/base/texts.h"
#include "kernels/tuning.h"

#include <stdlib.h>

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
