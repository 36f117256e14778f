#include "host/core/base/modules.h"

#include "host/core/base/texts.h"
#include "host/os/os.h"

/* A sanitizer's loader does not see the caller's RUNPATH, so it also looks beside this code's own file. */
const void *module_symbol(Arena *arena, const char *file, const char *symbol, const char **why_not) {
    const char *reason, *own = os_own_file();
    void *module = os_load_module(file, &reason);
    if (!module)
        *why_not = arena_text(arena, "%s", reason);
    if (!module && own)
        module = os_load_module(join_path(arena, folder_of(arena, own), file), &reason);
    const void *found = module ? os_symbol(module, symbol) : NULL;
    if (module && !found)
        *why_not = arena_text(arena, "%s is from another version of stressgrid", file);
    return found;
}
