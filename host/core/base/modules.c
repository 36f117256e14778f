#include "host/core/base/modules.h"

#include "host/core/base/texts.h"

#include <dlfcn.h>
#include <string.h>
#include <unistd.h>

/* A sanitizer's dlopen does not see the caller's RUNPATH. */
static void *open_beside(Scope *scope, const char *file) {
    static const char anchor = 0;
    Dl_info self;
    if (!dladdr(&anchor, &self) || !strchr(self.dli_fname, '/'))
        return NULL;
    const char *path = scope_text(scope, "%s/%s", folder_of(scope, self.dli_fname), file);
    return access(path, R_OK) == 0 ? dlopen(path, RTLD_NOW | RTLD_NODELETE) : NULL;
}

const void *module_symbol(Scope *scope, const char *file, const char *symbol, const char **why_not) {
    void *module = dlopen(file, RTLD_NOW | RTLD_NODELETE);
    if (!module) {
        *why_not = scope_text(scope, "%s", dlerror());
        module = open_beside(scope, file);
    }
    const void *found = module ? dlsym(module, symbol) : NULL;
    if (module && !found)
        *why_not = scope_text(scope, "%s is from another version of stressgrid", file);
    return found;
}
