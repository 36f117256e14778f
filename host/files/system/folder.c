/* Finds a system's tables. */
#include "host/files/system/folder.h"

#include "host/core/base/errors.h"
#include "host/core/base/limits.h"
#include "host/files/text/sources.h"
#include "host/files/text/table.h"
#include "host/files/text/text.h"
#include "host/files/text/tree.h"

#include <dirent.h>
#include <string.h>
#include <strings.h>

const char *const system_files[] = {"banks.csv", "assets.csv", "holdings.csv", "interbank.csv", "scenarios.csv", NULL};

/* Refuses a file that is plainly meant as `name` but would be passed over, such as Interbank.CSV or banks.ods. */
static void refuse_lookalike(Scope *scope, const char *folder, const char *name) {
    static const char *const endings[] = {"csv", "xlsx", "xls",     "xlsm",    "ods",
                                          "tsv", "txt",  "csv.txt", "csv.csv", "csv.gz"};
    const size_t stem = strlen(name) - strlen("csv");
    char found[256] = "";
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing)) != NULL;)
        for (int k = 0; k < LENGTH(endings); k++)
            if (!strncasecmp(entry->d_name, name, stem) && !strcasecmp(entry->d_name + stem, endings[k]))
                snprintf(found, sizeof found, "%s", entry->d_name);
    if (listing)
        closedir(listing);
    if (*found)
        refuse("%s: this file must be called %s, or be a workbook called %.*sxlsx. In a spreadsheet, choose File > "
               "Save As > \"CSV UTF-8\"",
               join_path(scope, folder, found), name, (int)stem, name);
}

static TableText open_in_folder(Scope *scope, Scope *scratch, int which, void *folder) {
    TableText table = {join_path(scope, folder, system_files[which])};
    const char *workbook =
        join_path(scope, folder, scope_text(scratch, "%s.xlsx", stem_of(scratch, system_files[which])));
    if (file_exists(table.path) && is_workbook(workbook))
        warn("%s is passed over, because there is a %s too", workbook, system_files[which]);
    if (!file_exists(table.path) && !is_workbook(workbook)) {
        refuse_lookalike(scratch, folder, system_files[which]);
        return table;
    }
    table.path = file_exists(table.path) ? table.path : workbook;
    table.text = read_table_file(scratch, table.path);
    table.sha256 = sha256_hex(scope, table.text.bytes, table.text.size);
    return table;
}

static TableText open_in_workbook(Scope *scope, Scope *scratch, int which, void *path) {
    const char *sheet = stem_of(scratch, system_files[which]);
    const Bytes text = read_sheet(scratch, path, sheet);
    return (TableText){scope_text(scope, "%s[%s]", (char *)path, sheet),
                       text.bytes ? sha256_hex(scope, text.bytes, text.size) : NULL, text};
}

static void take_notes(Scope *scope, System *system, const Node *notes) {
    const char *const *keys = WORDS("unit", "title", "source");
    const char **values[] = {&system->unit, &system->title, &system->source};
    if (tree_is_blank(notes))
        return;
    tree_expect_keys(scope, notes, "a system's notes", keys);
    for (int k = 0; k < LENGTH(values); k++)
        if (!tree_is_blank(tree_get(notes, keys[k])))
            *values[k] = tree_text(tree_get(notes, keys[k]), keys[k]);
}

/* The sheet `system` has a key and its value in each row. */
static const Node *notes_in_workbook(Scope *scope, const char *path) {
    const Bytes text = read_sheet(scope, path, "system");
    const char *place = scope_text(scope, "%s[system]", path);
    const Table *table = text.size > 1 ? table_parse(scope, place, text, (TableShape){0}) : NULL;
    Node *notes = table ? tree_new(scope, NODE_MAP, place, "") : NULL;
    for (int k = 0; table && k < table->count; k++)
        if (table->rows[k].count > 1 &&
            word_index(WORDS("unit", "title", "source"), folded(scope, table->rows[k].cells[0])) >= 0)
            tree_put(scope, notes, tree_new(scope, NODE_TEXT, place, folded(scope, table->rows[k].cells[0])),
                     tree_new(scope, NODE_TEXT, place, table->rows[k].cells[1]));
    return notes;
}

bool is_system_path(const char *path) {
    return is_folder(path) || is_workbook(path);
}

System *system_load(Scope *scope, const char *path) {
    if (!is_system_path(path))
        refuse("%s: no such folder. A system is a folder of CSV files, or an .xlsx workbook", path);
    char *label = scope_text(scope, "%s", path);
    const char *notes = join_path(scope, path, SYSTEM_NOTES);
    System *system = system_read(scope, label, is_folder(path) ? open_in_folder : open_in_workbook, label);
    system->folder = label;
    system->synthetic = file_exists(join_path(scope, path, SYNTHETIC_MARK));
    if (!is_folder(path))
        take_notes(scope, system, notes_in_workbook(scope, path));
    else if (file_exists(notes))
        take_notes(
            scope, system,
            tree_parse(scope, notes, decode_text(scope, notes, read_file(scope, notes, MOST_SWEEP_BYTES)), true));
    return system;
}
