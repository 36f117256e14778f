/* The least new equity, by bank, with which a condition holds at every point of a grid. */
#pragma once

#include "host/core/questions/answer.h"
#include "host/core/questions/condition.h"

/* The plan has one system. */
Answer recapitalise(Arena *arena, Evaluator *evaluator, Condition condition);
