/* A condition on one of a model's columns, as in defaults >= 1. */
#pragma once

#include "host/core/plan/plan.h"

typedef enum { AT_LEAST, AT_MOST, ABOVE, BELOW } Relation;

typedef struct {
    const Column *column; /* the grid's */
    Relation relation;
    double threshold;
    const char *text;
} Condition;

/* Never where the column is undefined. */
static inline bool holds(const Condition *condition, double value) {
    const bool outcomes[] = {value >= condition->threshold, value <= condition->threshold, value > condition->threshold,
                             value < condition->threshold};
    return outcomes[condition->relation];
}
