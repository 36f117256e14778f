/* What a question gives, and what all questions need. */
#pragma once

#include "host/core/evaluator/evaluator.h"
#include "host/core/models/reading.h"
#include "host/core/questions/condition.h"

typedef struct {
    Arena *arena;
    Names sentences; /* the first is the answer itself */
    Frames tables;
    const System *system;     /* a changed one to be written; or NULL */
    const Scenario *scenario; /* a new one, of the plan's system; or NULL */
} Answer;

void answer_say(Answer *answer, const char *format, ...) PRINTF_LIKE(2);
/* Adds one, as frame_new makes it. */
Frame *answer_table(Answer *answer, const char *name, const char *const *labels, const char *const *ratios);
/* Adds the model's columns and the status to a table; and one point's values of them. */
void add_output_fields(Frame *table, const Plan *plan);
void put_outputs(Frame *table, const Plan *plan, const Batch *batch, int position);
/* Rounded for reading, with the system's unit. */
const char *amount_text(Arena *arena, const Plan *plan, double value);
Reading column_reading(Arena *arena, const Plan *plan, const Column *column);
/* As in ", with scenario south and initial shock 5%", over the axes that vary but `skipped` (or -1); or empty. */
const char *point_words(Arena *arena, const Plan *plan, int64_t point, int skipped);
/* The same plan on the reference back end. */
Evaluator *reference_for(Arena *arena, const Evaluator *evaluator);

/* At one point: who failed, when and of what; and who lost because of whom.
 * The reference keeps the attribution, and the evaluator's own results are checked against it. */
Answer explain(Arena *arena, Evaluator *evaluator, int64_t point);

/* At one point: each player's Shapley share of the fire-sale and interbank losses. The players are the groups of banks
 * under `by`. The plan has TABLE_TOTALS. */
Answer contributions(Arena *arena, Evaluator *evaluator, int64_t point, const char *by);

/* The mix of a plan's scenarios that does most harm for a given initial loss, after Baes and Schaanning. */
typedef struct {
    const Column *harm, *initial_loss; /* the grid's */
    double budget;                     /* the initial loss */
    double most_weight;
} WorstQuestion;

/* The plan is open, with constants for all parameters and a shock of 1. */
Answer find_worst(Arena *arena, Evaluator *evaluator, WorstQuestion question);

/* The least new equity, by bank, with which a condition holds at every point of a grid.
 * The plan has one system. */
Answer recapitalise(Arena *arena, Evaluator *evaluator, Condition condition);
