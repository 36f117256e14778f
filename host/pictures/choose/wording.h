/* A run's names and words as its readers see them. */
#pragma once

#include "host/core/models/reading.h"
#include "host/files/disk/json.h"

typedef struct {
    Arena *arena;
    const Model *model;
    const json_t *manifest;
} Wording;

Wording wording_of(Arena *arena, const json_t *manifest);
/* Of a parameter, or a column of any of the run's tables. */
Reading run_reading(const Wording *wording, const char *name);
/* A word from the column `name`: a bank by its own name, an output by its label. */
const char *word_title(const Wording *wording, const char *name, const char *word);
/* As in "initial shock 5%" or "scenario south". `value` is as a table or a sweep has it. */
const char *setting_phrase(const Wording *wording, const char *name, const char *value);
/* The same for a point as the findings list it, without the axis `but`. */
Names point_phrases(const Wording *wording, const json_t *point, const char *but);
