/* One point as a financial stability review shows it: from opening to closing capital, for the whole system, for each
 * country and for each bank. The reference computes it. */
#pragma once

#include "host/core/questions/answer.h"
#include "host/core/reducers/reducer.h"

/* Adds the tables `accounts`, ranked, and `waterfall`, and the sentences that sum them up. */
void review_point(Answer *answer, const Plan *plan, const System *system, const BankOutcome *outcomes);

/* The same for the point of a grid where the headline is largest, and on a path the table `trajectory`. NULL unless the
 * plan has groups or a path, or with `lone_point` a single point; and where it has draws. */
Reducer *review_reducer(Arena *arena, const Evaluator *evaluator, bool lone_point);
