/* The questions by name, for the command and the library alike. */
#pragma once

#include "host/run/run.h"

typedef struct {
    const char *name;
    RunRequest request;
    const char *const *pairs; /* names and values of flags, then NULL; the question picks out its own */
    Evaluator *evaluator;     /* set by asking */
} Question;

/* The flags of all questions, then NULL. */
extern const char *const question_flags[];

/* The last value given, or NULL. */
const char *flag_in(const char *const *pairs, const char *name);
/* explain, worst or recapitalise; or, as tables, run, frontier or verify. A run also writes the request's folder, if it
 * has one. */
Answer ask(Arena *arena, Question *question);
/* Writes the tables, the figures and the report to the request's folder. Returns what run.json holds. */
json_t *save_answer(Arena *arena, const Question *question, const Answer *answer);
