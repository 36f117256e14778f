/* report.html, and a run's findings in words. */
#pragma once

#include "host/pictures/choose/gallery.h"

#define REPORT_FILE "report.html"

/* After the figures have been drawn. */
void write_report(Arena *arena, const StoredRun *run, const Gallery *gallery);
/* Its section with the explorer, where the grid has two axes or more. */
void put_explorer(Arena *arena, FILE *out, const StoredRun *run, const Gallery *gallery);
/* Its sections with tables: the ranked accounts, a frontier, contributions, and the results of a single point. */
void put_tables(Arena *arena, FILE *out, const StoredRun *run, const Gallery *gallery);
/* From what bench.json holds. */
void write_bench_page(Arena *arena, const char *path, const json_t *record);
/* With the text escaped. */
void put_element(FILE *out, const char *tag, const char *text);
/* Fills the list that has just been opened, and closes it. */
void put_items(FILE *out, const Names *items);
char *base64_of(Arena *arena, const void *bytes, size_t size);

/* A sentence each. A question's answer comes first. */
Names finding_sentences(Arena *arena, const json_t *manifest);
/* What those rest on: the points that are left out or unsettled, and the like. */
Names caution_sentences(Arena *arena, const json_t *manifest);
/* The command that repeats a run; or, given a point as its findings list one, that explains that. */
const char *command_line(Arena *arena, const StoredRun *run, const json_t *point);
