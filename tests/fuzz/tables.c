/* The readers of tables. An input's first byte picks a system folder, an importer or a table of points, and form feeds
 * divide the rest into files. */
#include "host/core/base/errors.h"
#include "host/files/disk/embedded.h"
#include "host/files/disk/files.h"
#include "host/files/import/import.h"

#include "host/files/sweep/sweep.h"
#include "host/files/system/folder.h"

const Embedded embedded_files[] = {{0}};

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const names[] = {"banks.csv", "assets.csv", "holdings.csv", "interbank.csv", "scenarios.csv"};
static char folder[] = "/dev/shm/stressgrid-fuzz-XXXXXX";

static void remove_folder(void) {
    char path[sizeof folder + 32];
    for (int k = 0; k < LENGTH(names); k++) {
        snprintf(path, sizeof path, "%s/%s", folder, names[k]);
        unlink(path);
    }
    rmdir(folder);
}

static const char *const *flags_for(Arena *arena, int choice) {
    static const struct {
        int bit;
        const char *name, *value;
    } all[] = {
        {4, "drop-insolvent", ""}, {8, "drop-nonpositive", ""}, {64, "holdings", "loans"}, {128, "numbered-from", "1"}};
    const char **flags = NEW(arena, const char *, 2 * LENGTH(all) + 1), **next = flags;
    for (int k = 0; k < LENGTH(all); k++)
        if (choice & all[k].bit) {
            *next++ = all[k].name;
            *next++ = all[k].value;
        }
    return flags;
}

static void read_files(Arena *arena, void *argument) {
    static System *(*const importers[])(Arena *, const ImportOptions *) = {
        import_neva, import_table, import_syslosseval, import_eba2011, import_fdic};
    const Bytes *input = argument;
    const char *paths[sizeof names / sizeof *names], *end = input->bytes + input->size;
    const int choice = (unsigned char)input->bytes[0];
    ImportOptions options = {paths, 0, flags_for(arena, choice)};
    for (int k = 0; k < LENGTH(names); k++)
        remove_if_present(paths[k] = join_path(arena, folder, names[k]));
    for (const char *part = input->bytes + 1; part < end && options.file_count < LENGTH(names); options.file_count++) {
        const char *next = memchr(part, '\f', (size_t)(end - part));
        Draft *draft = draft_open(arena, paths[options.file_count]);
        fwrite(part, 1, (size_t)((next ? next : end) - part), draft->stream);
        draft_commit(draft);
        part = next ? next + 1 : end;
    }
    if (choice % 4 == 0 && (choice & 16)) {
        Study study = {"input", .model = all_models[2]};
        read_points(arena, paths[0], &study, &(Names){0});
        return;
    }
    const int importer = choice % 4 - 1 + (choice % 4 == 3 && (choice & 16) ? 1 + !!(choice & 32) : 0);
    system_fingerprint(arena, choice % 4 ? importers[importer](arena, &options) : system_load(arena, folder), NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static Outcome outcome;
    if (strstr(folder, "XXXXXX") && (!mkdtemp(folder) || atexit(remove_folder) != 0))
        abort();
    if (size && attempt(NULL, read_files, &(Bytes){(char *)data, size}, &outcome, NULL) == STATUS_FAILED)
        abort();
    return 0;
}
