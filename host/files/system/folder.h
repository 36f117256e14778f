/* A system's tables as files: in a folder, in a workbook, or as text in memory. */
#pragma once

#include "host/core/base/frame.h"
#include "host/core/system/system.h"
#include "host/files/disk/files.h"

/* A file of this name in a folder says that the system is made up. */
#define SYNTHETIC_MARK "SYNTHETIC.txt"

/* Its unit, title and source. */
#define SYSTEM_NOTES "system.yaml"

/* banks.csv, assets.csv and so on, then NULL. */
extern const char *const system_files[];
enum { SYSTEM_FILES = 5 };

/* One table as CSV. `bytes` is NULL for one that is absent. */
typedef struct {
    const char *path, *sha256;
    Bytes text;
} TableText;

/* Gives the table that system_files names at `which`. Its text may belong to `scratch`. */
typedef TableText TableOpener(Scope *scope, Scope *scratch, int which, void *context);

/* Notes every problem in the tables before it refuses. */
System *system_read(Scope *scope, const char *label, TableOpener *open, void *context);
/* From a folder or a workbook. */
System *system_load(Scope *scope, const char *path);
bool is_system_path(const char *path);

/* Refuses to replace a system's files unless forced. */
void system_save(Scope *scope, const System *system, const char *folder, bool force);
/* Those of system_files that it has rows for. */
Frames system_tables(Scope *scope, const System *system);
/* As scenarios.csv has them. */
Frame *scenarios_table(Scope *scope, const System *system, const Scenario *scenarios, int count);
/* A hash of what system_save would write, for a system that has no files. */
const char *system_fingerprint(Scope *scope, const System *system);
