#include "host/run/present.h"

#include "host/files/disk/files.h"
#include "host/pictures/report/paper_tables.h"
#include "host/pictures/report/report.h"

static Names picture_files(Arena *arena, const StoredRun *run, const Gallery *gallery) {
    Names names = names_of(arena, WORDS(REPORT_FILE));
    for (int k = 0; k < gallery->plots.count; k++)
        for (const char *const *format = figure_formats; *format; format++)
            names_add(arena, &names, figure_file(arena, &gallery->plots.items[k], *format));
    for (const PaperTable **kind = paper_tables_of(arena, run); *kind; kind++)
        names_add(arena, &names, latex_file(arena, *kind));
    return names;
}

void list_pictures(Arena *arena, const StoredRun *run, const Gallery *gallery) {
    const Names names = picture_files(arena, run, gallery);
    json_t *files = json_object_get(run->manifest, "files");
    for (int k = 0; k < names.count; k++)
        if (!json_has_text(files, names.items[k]))
            json_array_append_new(files, json_string(names.items[k]));
}

void present(Arena *arena, const StoredRun *run, const Gallery *gallery, ThreadPool *pool) {
    json_t *files = json_object_get(run->manifest, "files");
    draw_figures(arena, run, gallery, pool);
    write_latex(arena, run);
    write_report(arena, run, gallery);
    for (size_t k = json_array_size(files); k-- > 0;) {
        const char *name = json_string_value(json_array_get(files, k));
        if (name && !strncmp(name, "figures/", strlen("figures/")) && !file_exists(join_path(arena, run->folder, name)))
            json_array_remove(files, k);
    }
}

json_t *present_stored(Arena *arena, const char *folder, const char *const *overrides, int override_count, bool force) {
    const StoredRun *run = stored_open(arena, folder, overrides, override_count);
    const char *path = join_path(arena, folder, MANIFEST_FILE);
    Gallery gallery = gallery_of(arena, run);
    const Names names = picture_files(arena, run, &gallery);
    for (int k = 0; k < names.count && !force; k++)
        if (!json_has_text(json_object_get(run->manifest, "files"), names.items[k]) &&
            file_exists(join_path(arena, folder, names.items[k])))
            refuse("%s exists, and this run did not write it; move it away, or give --force to replace it",
                   join_path(arena, folder, names.items[k]));
    if (run->grid.points)
        stored_fill(arena, run, &gallery.excerpt);
    list_pictures(arena, run, &gallery);
    json_write(arena, path, run->manifest);
    present(arena, run, &gallery, pool_open(arena, 0));
    json_write(arena, path, run->manifest);
    return run->manifest;
}
