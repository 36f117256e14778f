/* The questions by name, for the command and the library alike. */
#pragma once

#include "host/core/base/frame.h"
#include "host/core/system/system.h"
#include "host/run/run.h"

typedef struct {
    const char *name;
    RunRequest request;
    const char *const *pairs; /* names and values of flags, then NULL; the question picks out its own */
    Evaluator *evaluator;     /* set by asking */
} Question;

/* The flags of all questions, then NULL. */
extern const char *const question_flags[];

/* explain, contributions, worst or recapitalise; or, as tables, run, frontier or verify. A run also writes the
 * request's folder, if it has one. */
Answer ask(Arena *arena, Question *question);
/* Writes the tables, the figures and the report to the request's folder. Returns what run.json holds. */
json_t *save_answer(Arena *arena, const Question *question, const Answer *answer);

/* A system's indices as tables.
 * Each override is NAME=VALUE, of a parameter that depths depend on. `pairs` gives the table of the indices against
 * each other, in place of that of the banks. */
Frame *index_table(Arena *arena, const System *system, const char *const *overrides, int override_count, bool pairs);
/* Leverage and leverage overlap. */
Frame *asset_table(Arena *arena, const System *system);
