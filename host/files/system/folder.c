/* Finds a system's tables. */
#include "host/files/system/folder.h"

#include "host/files/text/text.h"
#include "host/files/text/tree.h"

static const char *const table_endings[] = {"csv", "xlsx",    "xls",     "xlsm",   "ods", "tsv",
                                            "txt", "csv.txt", "csv.csv", "csv.gz", NULL};

/* Whether a sheet or a file, without its ending, may be meant as a table that is missing. */
static bool resembles(Arena *arena, const char *name, SystemFile file) {
    static const char *const parts[][5] = {
        {"bank"}, {"asset"}, {"holding"}, {"interbank", "loan", "exposure", "network"}, {"scenario", "shock"}};
    const Names wanted = names_of(arena, WORDS(stem_of(arena, system_files[file])));
    const char *plain = folded(arena, with_replaced(arena, name, '-', ' '));
    bool alike = names_near(&wanted, plain) != NULL;
    for (const char *const *part = parts[file]; *part; part++)
        alike |= strstr(plain, *part) != NULL;
    return alike && word_index(system_files, arena_text(arena, "%s.csv", plain)) < 0;
}

typedef struct {
    Arena *arena;
    Names names;
} Listing;

static void add_name(void *user, const char *name) {
    Listing *listing = user;
    names_add(listing->arena, &listing->names, name);
}

/* Refuses a file that is plainly meant as the table, such as Interbank.CSV, and warns of one that may be. */
static void name_lookalikes(Arena *arena, const char *folder, SystemFile file) {
    const char *stem = stem_of(arena, system_files[file]);
    Listing listing = {arena};
    os_list_folder(folder, add_name, &listing);
    for (int k = 0; k < listing.names.count; k++) {
        char *ending = arena_text(arena, "%s", listing.names.items[k]);
        const char *name = next_piece(&ending, "."), *path = join_path(arena, folder, listing.names.items[k]);
        if (!ending || word_index(table_endings, folded(arena, ending)) < 0)
            continue;
        if (!strcasecmp(name, stem))
            refuse(
                "%s: this file must be called %s.csv, or be a workbook called %s.xlsx. In a spreadsheet, choose File > "
                "Save As > \"CSV UTF-8\"",
                path, stem, stem);
        if (resembles(arena, name, file))
            warn("%s is not read, and there is no %s; rename it if it is that table", path, system_files[file]);
    }
}

static TableSource open_in_folder(Arena *arena, SystemFile file, void *folder) {
    const char *path = join_path(arena, folder, system_files[file]);
    const char *workbook = join_path(arena, folder, arena_text(arena, "%s.xlsx", stem_of(arena, system_files[file])));
    if (file_exists(path) && is_workbook(workbook))
        warn("%s is passed over, because there is a %s too", workbook, system_files[file]);
    if (file_exists(path) || is_workbook(workbook))
        return read_table_file(arena, file_exists(path) ? path : workbook, NULL);
    name_lookalikes(arena, folder, file);
    return (TableSource){path};
}

static TableSource open_in_workbook(Arena *arena, SystemFile file, void *path) {
    const char *stem = stem_of(arena, system_files[file]);
    const TableSource source = read_sheet(arena, path, stem);
    for (int k = 0; !source.found && k < source.sheets.count; k++)
        if (resembles(arena, source.sheets.items[k], file))
            warn("%s: the sheet '%s' is not read, and there is none called '%s'; rename it if it is that table",
                 (const char *)path, source.sheets.items[k], stem);
    return source;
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

void list_system_files(Arena *arena, const System *system, Names *files) {
    if (!*system->folder)
        return;
    for (const char *const *name = WORDS(SYSTEM_NOTES, SYNTHETIC_MARK); *name; name++)
        names_add(arena, files, join_path(arena, system->folder, *name));
    names_add(arena, files, system->folder);
    for (int k = 0; k < system->input_count; k++)
        names_add(arena, files, system->inputs[k].path);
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
