/* A system's tables as files: in a folder, in a workbook, or in memory. */
#pragma once

#include "host/core/models/model.h"
#include "host/files/text/table.h"

/* A file of this name in a folder says that the system is made up. */
#define SYNTHETIC_MARK "SYNTHETIC.txt"

/* Its unit, title and source. */
#define SYSTEM_NOTES "system.yaml"

/* Gives one of a system's tables, which may belong to `scratch`. */
typedef TableSource TableOpener(Arena *scratch, SystemFile file, void *context);
/* Notes every problem in the tables before it refuses. */
System *system_read(Arena *arena, const char *label, TableOpener *open, void *context);
/* From a folder or a workbook. */
System *system_load(Arena *arena, const char *path);
bool is_system_path(const char *path);

/* Adds the files that it was read from. */
void list_system_files(Arena *arena, const System *system, Names *files);

/* Refuses to replace a system's files unless forced, and `inputs` even then. */
void system_save(Arena *arena, const System *system, const char *folder, bool force, const Names *inputs);
/* Those of system_files that it has rows for. */
Frames system_tables(Arena *arena, const System *system);
/* As scenarios.csv has them. */
Frame *scenarios_table(Arena *arena, const System *system, const Scenario *scenarios, int count);
/* For a system that has no files: a hash of all in it that a run of this model could read. */
const char *system_fingerprint(Arena *arena, const System *system, const Model *model);
