/* A whole grid, a frontier or a check as tables in memory, for a notebook. */
#pragma once

#include "host/core/questions/answer.h"
#include "host/run/request.h"

/* The sink that keeps the analyses and, except for a frontier, every row. */
Sink *tables_open(Arena *arena, const RunRequest *request, Evaluator *evaluator);
Answer tables_finish(Sink *sink);

Answer tabulate_verify(Arena *arena, Evaluator *evaluator, int sample);
