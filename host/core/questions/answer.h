/* What a question gives, and what all questions need. */
#pragma once

#include "host/core/evaluator/evaluator.h"
#include "host/core/models/reading.h"

typedef struct {
    Arena *arena;
    Names sentences; /* the first is the answer itself */
    Frames tables;
    const System *system;     /* a changed one to be written; or NULL */
    const Scenario *scenario; /* a new one, of the plan's system; or NULL */
} Answer;

void answer_say(Answer *answer, const char *format, ...) PRINTF_LIKE(2);
/* `labels` name its first columns, which hold words. */
Frame *answer_table(Answer *answer, const char *name, const char *const *labels);
/* Adds the model's columns and the status to a table; and one point's values of them. */
void add_output_fields(Frame *table, const Plan *plan);
void put_outputs(Frame *table, const Plan *plan, const Batch *batch, int position);
/* Rounded for reading, with the system's unit. */
const char *amount_text(Arena *arena, const Plan *plan, double value);
Reading column_reading(Arena *arena, const Plan *plan, const Column *column);
/* The same plan on the reference back end. */
Evaluator *reference_for(Arena *arena, const Evaluator *evaluator);
