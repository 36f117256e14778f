#include "host/run/present.h"

#include "host/files/disk/files.h"
#include "host/files/results/manifest.h"
#include "host/pictures/report/report.h"

#include <string.h>

static Names picture_files(Scope *scope, const Gallery *gallery) {
    Names names = names_of(scope, WORDS(REPORT_FILE));
    for (int k = 0; k < gallery->plots.count; k++)
        for (const char *const *format = figure_formats; *format; format++)
            names_add(scope, &names, figure_file(scope, &gallery->plots.items[k], *format));
    return names;
}

void list_pictures(Scope *scope, const StoredRun *run, const Gallery *gallery) {
    const Names names = picture_files(scope, gallery);
    json_t *files = json_object_get(run->manifest, "files");
    for (int k = 0; k < names.count; k++)
        if (!json_has_text(files, names.items[k]))
            json_array_append_new(files, json_string(names.items[k]));
}

void present(Scope *scope, const StoredRun *run, const Gallery *gallery, Crew *crew) {
    json_t *files = json_object_get(run->manifest, "files");
    draw_figures(scope, run, gallery, crew);
    write_report(scope, run, gallery);
    for (size_t k = json_array_size(files); k-- > 0;) {
        const char *name = json_string_value(json_array_get(files, k));
        if (name && !strncmp(name, "figures/", strlen("figures/")) && !file_exists(join_path(scope, run->folder, name)))
            json_array_remove(files, k);
    }
}

json_t *present_stored(Scope *scope, const char *folder, const char *const *overrides, int override_count, bool force) {
    const StoredRun *run = stored_open(scope, folder, overrides, override_count);
    const char *path = join_path(scope, folder, MANIFEST_FILE);
    Gallery gallery = gallery_of(scope, run);
    const Names names = picture_files(scope, &gallery);
    for (int k = 0; k < names.count && !force; k++)
        if (!json_has_text(json_object_get(run->manifest, "files"), names.items[k]) &&
            file_exists(join_path(scope, folder, names.items[k])))
            refuse("%s exists, and this run did not write it; move it away, or give --force to replace it",
                   join_path(scope, folder, names.items[k]));
    if (run->grid.points)
        stored_fill(scope, run, &gallery.excerpt);
    list_pictures(scope, run, &gallery);
    json_write(scope, path, run->manifest);
    present(scope, run, &gallery, crew_open(scope, 0));
    json_write(scope, path, run->manifest);
    return run->manifest;
}
