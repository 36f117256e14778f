/* The reader of sweep files, as far as a plan on a small system. */
#include "host/core/system/synthetic.h"
#include "host/files/disk/embedded.h"
#include "host/files/text/text.h"
#include "host/pictures/choose/gallery.h"

#include <stdlib.h>

const Embedded embedded_files[] = {{0}};
static const System *small_system;
static Arena *kept;

static void make_system(Arena *arena, void *unused) {
    (void)unused;
    small_system = synthetic_system(arena, (SyntheticSize){3, 4, 1, 1});
}

static void read_sweep_text(Arena *arena, void *argument) {
    const Bytes *input = argument;
    const char *text = decode_text(arena, "input", (Bytes){arena_copy(arena, input->bytes, input->size), input->size});
    /* A million steps are allowed, but would take all of the fuzzer's time. */
    for (const char *steps = text; (steps = strstr(steps, "steps")) != NULL; steps++)
        if (strtod(steps + strlen("steps") + strspn(steps + strlen("steps"), ": "), NULL) > 999)
            return;
    const Sweep *sweep = sweep_parse(arena, "input", text, NULL, 0);
    /* That would name a file anywhere on this machine. */
    if (tree_get(sweep->root, "points"))
        return;
    plots_check(arena, sweep, &sweep_plan(arena, sweep, &sweep->study, (Systems){&small_system, 1})->grid);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static Outcome outcome;
    if (!kept)
        attempt(NULL, make_system, NULL, &outcome, &kept);
    if (attempt(NULL, read_sweep_text, &(Bytes){(char *)data, size}, &outcome, NULL) == STATUS_FAILED)
        abort();
    return 0;
}
