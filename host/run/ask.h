/* The questions by name, for the command and the library alike. */
#pragma once

#include "host/core/questions/answer.h"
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
/* explain, worst or recapitalise; or, in tables and not in a folder, run, frontier or verify. */
Answer ask(Scope *scope, Question *question);
/* Writes the tables, the figures and the report to the request's folder. Returns what run.json holds. */
json_t *save_answer(Scope *scope, const Question *question, const Answer *answer);

/* For ask: these three are in tabulate.c. */
Answer tabulate_run(Scope *scope, Evaluator *evaluator);
Answer tabulate_frontier(Scope *scope, Evaluator *evaluator, const char *solve, const char *until);
Answer tabulate_verify(Scope *scope, Evaluator *evaluator, int sample);
