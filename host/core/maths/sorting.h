/* C++'s sort, which inlines its comparison as qsort cannot. */
#pragma once

typedef struct {
    double value;
    int place;
} Ranked;

/* By falling value. Ties keep their order, and NaN comes last. */
void sort_falling(Ranked *ranked, int count);
