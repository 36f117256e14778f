/* Finds a system's tables. */
#include "host/files/system/folder.h"

#include "host/core/base/errors.h"
#include "host/core/base/limits.h"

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
        refuse("%s: this file must be called %s. If it is a workbook, choose File > Save As > \"CSV UTF-8\" in the "
               "spreadsheet",
               join_path(scope, folder, found), name);
}

static TableText open_in_folder(Scope *scope, Scope *scratch, int which, void *folder) {
    TableText table = {join_path(scope, folder, system_files[which])};
    if (!file_exists(table.path)) {
        refuse_lookalike(scratch, folder, system_files[which]);
        return table;
    }
    table.text = read_file(scratch, table.path, MOST_TABLE_BYTES);
    table.sha256 = sha256_hex(scope, table.text.bytes, table.text.size);
    return table;
}

bool is_system_path(const char *path) {
    return is_folder(path);
}

System *system_load(Scope *scope, const char *path) {
    if (!is_folder(path))
        refuse("%s: no such folder. A system is a folder of CSV files; a workbook's sheets must each be saved as CSV",
               path);
    char *label = scope_text(scope, "%s", path);
    System *system = system_read(scope, label, open_in_folder, label);
    system->folder = label;
    system->synthetic = file_exists(join_path(scope, path, SYNTHETIC_MARK));
    return system;
}
