/* Names and values as people read them, in figures and sentences. Tables keep the code names and the plain values. */
#pragma once

#include "host/core/models/model.h"

typedef struct {
    const char *name, *unit; /* the unit may be empty */
    double factor;           /* from a table's value to one in that unit */
    const char *money;       /* the system's own unit, which may be empty; NULL unless it is an amount */
} Reading;

/* From a Term's label. */
Reading reading_of(Arena *arena, const char *label);
/* From total_loss to "Total loss". */
const char *spelt_out(Arena *arena, const char *name);
/* Of one of a model's parameters or columns. Any other name stands for itself. */
Reading model_reading(Arena *arena, const Model *model, const char *name, const char *money);
/* Gives an amount the unit in which values up to `largest` are short: EUR bn for a system in EUR million. */
Reading fit_unit(Arena *arena, Reading reading, double largest);

/* As in "Initial shock (%)", "12%" and "initial shock 12%". */
const char *reading_label(Arena *arena, Reading reading);
const char *reading_value(Arena *arena, Reading reading, double value);
const char *reading_phrase(Arena *arena, Reading reading, double value);
/* From "defaults>=1" to "failed banks ≥ 1". */
const char *reading_condition(Arena *arena, Reading reading, const char *condition);

/* For the start of a sentence, and for its middle. */
const char *raised(Arena *arena, const char *text);
const char *lowered(Arena *arena, const char *text);
/* As in "a, b and c". */
const char *phrases_joined(Arena *arena, const Names *phrases);
