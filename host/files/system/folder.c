/* Finds a system's tables. */
#include "host/files/system/folder.h"

#include "host/files/text/text.h"
#include "host/files/text/tree.h"

typedef struct {
    const char *name;
    size_t stem;
    char found[256];
} Lookalike;

static void note_lookalike(void *user, const char *name) {
    Lookalike *search = user;
    for (const char *const *ending =
             WORDS("csv", "xlsx", "xls", "xlsm", "ods", "tsv", "txt", "csv.txt", "csv.csv", "csv.gz");
         *ending; ending++)
        if (!strncasecmp(name, search->name, search->stem) && !strcasecmp(name + search->stem, *ending))
            snprintf(search->found, sizeof search->found, "%s", name);
}

/* Refuses a file that is plainly meant as `name` but would be passed over, such as Interbank.CSV or banks.ods. */
static void refuse_lookalike(Arena *arena, const char *folder, const char *name) {
    Lookalike search = {name, strlen(name) - strlen("csv")};
    os_list_folder(folder, note_lookalike, &search);
    if (*search.found)
        refuse("%s: this file must be called %s, or be a workbook called %.*sxlsx. In a spreadsheet, choose File > "
               "Save As > \"CSV UTF-8\"",
               join_path(arena, folder, search.found), name, (int)search.stem, name);
}

static TableSource open_in_folder(Arena *arena, SystemFile file, void *folder) {
    const char *path = join_path(arena, folder, system_files[file]);
    const char *workbook = join_path(arena, folder, arena_text(arena, "%s.xlsx", stem_of(arena, system_files[file])));
    if (file_exists(path) && is_workbook(workbook))
        warn("%s is passed over, because there is a %s too", workbook, system_files[file]);
    if (file_exists(path) || is_workbook(workbook))
        return read_table_file(arena, file_exists(path) ? path : workbook);
    refuse_lookalike(arena, folder, system_files[file]);
    return (TableSource){path};
}

static TableSource open_in_workbook(Arena *arena, SystemFile file, void *path) {
    return read_sheet(arena, path, stem_of(arena, system_files[file]));
}

static void take_notes(Arena *arena, System *system, const Node *notes) {
    const char *const *keys = WORDS("unit", "title", "source");
    const char **values[] = {&system->unit, &system->title, &system->source};
    if (tree_is_blank(notes))
        return;
    tree_expect_keys(arena, notes, "a system's notes", keys);
    for (int k = 0; k < LENGTH(values); k++)
        if (!tree_is_blank(tree_get(notes, keys[k])))
            *values[k] = tree_text(tree_get(notes, keys[k]), keys[k]);
}

/* The sheet `system` has a key and its value in each row. */
static const Node *notes_in_workbook(Arena *arena, const char *path) {
    const TableSource source = read_sheet(arena, path, "system");
    const char *place = source.path;
    const Table *table = source.count ? table_parse(arena, source, (TableShape){0}) : NULL;
    Node *notes = table ? tree_new(arena, NODE_MAP, place, "") : NULL;
    for (int k = 0; table && k < table->count; k++)
        if (table->rows[k].count > 1 &&
            word_index(WORDS("unit", "title", "source"), folded(arena, table->rows[k].cells[0])) >= 0)
            tree_put(arena, notes, text_node(arena, place, folded(arena, table->rows[k].cells[0])),
                     text_node(arena, place, table->rows[k].cells[1]));
    return notes;
}

bool is_system_path(const char *path) {
    return is_folder(path) || is_workbook(path);
}

System *system_load(Arena *arena, const char *path) {
    if (!is_system_path(path))
        refuse("%s: no such folder. A system is a folder of CSV files, or an .xlsx workbook", path);
    char *label = arena_text(arena, "%s", path);
    const char *notes = join_path(arena, path, SYSTEM_NOTES);
    System *system = system_read(arena, label, is_folder(path) ? open_in_folder : open_in_workbook, label);
    system->folder = label;
    system->synthetic = file_exists(join_path(arena, path, SYNTHETIC_MARK));
    if (!is_folder(path))
        take_notes(arena, system, notes_in_workbook(arena, path));
    else if (file_exists(notes))
        take_notes(
            arena, system,
            tree_parse(arena, notes, decode_text(arena, notes, read_file(arena, notes, MOST_SWEEP_BYTES)), true));
    return system;
}
