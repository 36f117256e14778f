/* The `system` key. */
#include "host/core/system/synthetic.h"
#include "host/files/sweep/sweep.h"
#include "host/files/system/folder.h"

System *system_named(Arena *arena, const char *name) {
    return !strcmp(name, "synthetic") && !is_folder(name) ? synthetic_system(arena, DEFAULT_SYNTHETIC_SIZE)
                                                          : system_load(arena, name);
}

static System *system_in_folder(Arena *arena, const Sweep *sweep, const Node *node) {
    char *name = arena_text(arena, "%s", tree_text(node, "system"));
    if (!strncmp(node->place, "--set", strlen("--set")))
        return system_named(arena, name);
    for (char *slash = name;
         !is_system_path(join_path(arena, sweep->folder, name)) && (slash = strchr(slash, '\\')) != NULL;)
        *slash = '/';
    const char *folder = join_path(arena, sweep->folder, name);
    if (is_system_path(folder))
        return system_load(arena, folder);
    if (strcmp(name, "synthetic") != 0)
        refuse("%s: no system folder %s; the path is taken from the sweep file's own folder", node->place, folder);
    return synthetic_system(arena, DEFAULT_SYNTHETIC_SIZE);
}

static System *system_of(Arena *arena, const Sweep *sweep, const Node *node) {
    const Node *sizes = tree_get(node, "synthetic");
    SyntheticSize size = DEFAULT_SYNTHETIC_SIZE;
    if (node && node->kind != NODE_MAP)
        return system_in_folder(arena, sweep, node);
    if (node)
        tree_expect_keys(arena, node, "system", WORDS("synthetic"));
    if (!tree_is_blank(sizes))
        tree_expect_keys(arena, sizes, "synthetic", WORDS("banks", "markets", "seed", "version"));
    size.banks = (int)tree_whole_at(sizes, "banks", size.banks, 1, MOST_BANKS);
    size.markets = (int)tree_whole_at(sizes, "markets", size.markets, 0, MOST_SYNTHETIC_MARKETS);
    size.seed = (uint64_t)tree_whole_at(sizes, "seed", (double)size.seed, 0, MOST_SEED);
    size.version = (int)tree_whole_at(sizes, "version", size.version, 1, SYNTHETIC_VERSIONS);
    return synthetic_system(arena, size);
}

/* A run records the whole path of each system that has files. One in the first format has only the path as given. */
static System *recorded_system(Arena *arena, const json_t *manifest, const json_t *record) {
    const char *name = json_text_at(record, "name"), *path = json_text_at(record, "path");
    int banks, markets, version = 1;
    unsigned long long seed;
    if (*path || json_object_get(json_object_get(manifest, "inputs"), "banks.csv"))
        return system_load(arena, is_system_path(path) ? path : name);
    // NOLINTNEXTLINE(cert-err34-c): the numbers are checked
    if (sscanf(name, SYNTHETIC_LABEL_FROM_2, &banks, &markets, &seed, &version) < 3 || version < 1 ||
        version > SYNTHETIC_VERSIONS || banks < 1 || banks > MOST_BANKS || markets < 0 ||
        markets > MOST_SYNTHETIC_MARKETS)
        refuse("this run's system, '%s', was made in memory; give one with --system", name);
    return synthetic_system(arena, (SyntheticSize){banks, markets, seed, version});
}

static Systems recorded_systems(Arena *arena, const json_t *manifest) {
    const json_t *list = json_object_get(manifest, "systems");
    Systems systems = {.is_axis = list != NULL};
    for (size_t k = 0; k < GREATER(json_array_size(list), 1); k++) {
        const System *system =
            recorded_system(arena, manifest, list ? json_array_get(list, k) : json_object_get(manifest, "system"));
        APPEND(arena, systems.items, systems.count, system);
    }
    return systems;
}

Systems sweep_systems(Arena *arena, const Sweep *sweep) {
    const Node *node = tree_get(sweep->root, "system");
    Systems systems = {.is_axis = node && node->kind == NODE_LIST};
    if (sweep->earlier && !(node && !strncmp(node->place, "--set", strlen("--set"))))
        return recorded_systems(arena, sweep->earlier);
    if (systems.is_axis && !node->count)
        refuse("%s: the list of systems is empty", node->place);
    for (int k = 0; k < GREATER(tree_length(node), 1); k++) {
        const System *system = system_of(arena, sweep, node ? tree_item(node, k) : NULL);
        APPEND(arena, systems.items, systems.count, system);
    }
    return systems;
}
