#include "host/run/request.h"

#include "host/core/base/texts.h"
#include "host/files/text/tree.h"
#include "kernels/cpu/cpu.h"

static uint64_t devices_of(Arena *arena, const Node *node) {
    char *rest = arena_text(arena, "%s", node->text);
    uint64_t devices = 0;
    if (!strcmp(rest, "all"))
        return ALL_DEVICES;
    for (const char *item; (item = next_piece(&rest, ",")) != NULL;)
        devices |= (uint64_t)1 << (int)tree_whole(text_node(arena, node->place, item), "device", 0, 63);
    return devices;
}

bool options_set(Arena *arena, RunOptions *options, const char *name, const char *value) {
    const Node *node = text_node(arena, arena_text(arena, "--%s", name), value);
    const int flag = word_index(WORDS("plots", "force", "resume"), name);
    bool *const flags[] = {&options->plots, &options->force, &options->resume};
    BackendChoice *backend = &options->backend;
    if (flag >= 0)
        *flags[flag] = tree_word(arena, node, "value", WORDS("false", "true"));
    else if (!strcmp(name, "backend"))
        backend->kind = (BackendKind)tree_word(arena, node, "back end", backend_names);
    else if (!strcmp(name, "precision"))
        backend->precision = (Precision)tree_word(arena, node, name, precision_names);
    else if (!strcmp(name, "threads"))
        backend->threads = (int)tree_whole(node, name, 1, MOST_THREADS);
    else if (!strcmp(name, "device"))
        backend->devices = devices_of(arena, node);
    else if (!strcmp(name, "isa"))
        backend->isa = tree_word(arena, node, "instruction set", isa_names);
    else if (!strcmp(name, "gpu-path"))
        backend->gpu_path = (GpuPath)tree_word(arena, node, "path", gpu_path_names);
    else if (!strcmp(name, "format"))
        options->format = (ResultFormat)tree_word(arena, node, name, WORDS("csv", "netcdf", "none"));
    else
        return false;
    return true;
}
