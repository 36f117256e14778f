/* What is said of a sample of draws. */
#pragma once

enum { SAMPLE_SHARES = 9 };

/* The worst values. Both errors need two values among those. */
typedef struct {
    double shortfall, shortfall_error, quantile_error;
} Tail;

typedef struct {
    int count;
    double mean, deviation;
    double quantiles[SAMPLE_SHARES]; /* the least; at 1, 5, 25, 50, 75, 95 and 99%; and the greatest */
    Tail wide, narrow;               /* the worst 5% and 1% */
} SampleSummary;

/* `sorted` has the same values, rising. */
SampleSummary summarise_sample(const double *values, const double *sorted, int count);

/* The statistics in the table `summary`, then NULL. */
extern const char *const summary_fields[];
