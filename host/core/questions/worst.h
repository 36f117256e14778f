/* The mix of a plan's scenarios that does most harm for a given initial loss, after Baes and Schaanning. */
#pragma once

#include "host/core/questions/answer.h"

typedef struct {
    const Column *harm, *initial_loss; /* the grid's */
    double budget;                     /* the initial loss */
    double most_weight;
} WorstQuestion;

/* The plan is open, with constants for all parameters and a shock of 1. */
Answer find_worst(Arena *arena, Evaluator *evaluator, WorstQuestion question);
