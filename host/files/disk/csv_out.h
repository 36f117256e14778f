/* Cells of the CSV files that we write. */
#pragma once

#include "host/core/base/frame.h"
#include "host/files/disk/files.h"

/* A name as a cell: quoted where needed, and behind an apostrophe if a spreadsheet would take it for a formula. */
const char *csv_name(Arena *arena, const char *name);
const char **csv_names(Arena *arena, const Names *names);
/* The name that csv_name was given, from the cell's text without its quotes. */
const char *csv_plain_name(const char *cell);

/* A frame's headings, its rows, and both. */
void put_headings(FILE *stream, const Frame *frame);
void put_rows(FILE *stream, const Frame *frame);
void put_frame(FILE *stream, const Frame *frame);
/* What one of those writes, in memory. */
Bytes frame_text(Arena *arena, const Frame *frame, void (*put)(FILE *, const Frame *));
/* As NAME.csv in the folder, which it replaces only once it is whole. */
void save_frame(const char *folder, const Frame *frame);
