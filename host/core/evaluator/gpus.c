#include "host/core/evaluator/backend.h"

#include "host/core/base/modules.h"

static bool load_driver(GpuList *list) {
    void *driver = *os_no_card_here ? NULL : os_load_module("libcuda.so.1", &list->why_none);
    list->why_none = *os_no_card_here ? os_no_card_here : "no NVIDIA driver is installed (libcuda.so.1 was not found)";
    *(void **)&list->get_context = driver ? os_symbol(driver, "cuCtxGetCurrent") : NULL;
    *(void **)&list->set_context = driver ? os_symbol(driver, "cuCtxSetCurrent") : NULL;
    return list->get_context && list->set_context;
}

static const GpuModule *load_module(Arena *arena, const char **why_not) {
    const GpuModule *module = module_symbol(arena, GPU_MODULE_FILE, GPU_MODULE_SYMBOL, why_not);
    if (!module) {
        *why_not = strstr(*why_not, GPU_MODULE_FILE ": cannot open")
                       ? "this stressgrid was built without CUDA; install the CUDA toolkit and build it again"
                       : arena_text(arena, "the CUDA libraries could not be loaded: %s", *why_not);
        return NULL;
    }
    *why_not = GPU_MODULE_FILE " is from another version of stressgrid";
    return !strcmp(module->version, STRESSGRID_VERSION) ? module : NULL;
}

GpuList find_gpus(Arena *arena) {
    GpuList list = {0};
    char *message = NEW(arena, char, GPU_MESSAGE_SIZE);
    list.any_card = load_driver(&list);
    if (!list.any_card || (list.module = load_module(arena, &list.why_none)) == NULL)
        return list;
    list.why_none = message;
    const GpuStatus status = list.module->count(&list.count, message);
    list.any_card = status != GPU_ABSENT;
    list.count = status == GPU_DONE ? list.count : 0;
    list.devices = NEW(arena, GpuInfo, list.count);
    for (int device = 0; device < list.count; device++)
        list.module->describe(device, &list.devices[device], list.devices[device].unusable);
    return list;
}
