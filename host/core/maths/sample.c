#include "host/core/maths/sample.h"

#include "host/core/base/sparse.h"

const char *const summary_fields[] = {"n",    "mean",   "sd",     "se",      "min",     "q01",     "q05",
                                      "q25",  "median", "q75",    "q95",     "q99",     "max",     "es95",
                                      "es99", "q95_se", "q99_se", "es95_se", "es99_se", "dropped", NULL};

typedef struct {
    double mean, variance;
} Spread;

static Spread spread_of(const double *values, int count) {
    double mean = count ? values[0] : NAN, squares = 0;
    for (int k = 1; k < count; k++) {
        const double gap = values[k] - mean;
        mean += gap / (k + 1);
        squares += gap * (values[k] - mean);
    }
    return (Spread){mean, count > 1 ? squares / (count - 1) : NAN};
}

/* The worst `percent` of sorted values. A quantile's standard error is half the distance between those one binomial
 * standard deviation to either side; the shortfall's is the usual asymptotic one. */
static Tail tail_of(const double *sorted, int count, int percent) {
    const int worst = (int)(((int64_t)count * percent + 99) / 100);
    const double level = 1 - percent / 100.0, margin = sqrt(level * (1 - level) / count);
    const Spread tail = spread_of(sorted + count - worst, worst);
    const double excess = tail.mean - quantile(sorted, (size_t)count, level);
    if (worst < 2)
        return (Tail){tail.mean, NAN, NAN};
    return (Tail){
        tail.mean, sqrt((tail.variance + level * excess * excess) / worst),
        (quantile(sorted, (size_t)count, fmin(level + margin, 1)) - quantile(sorted, (size_t)count, level - margin)) /
            2};
}

SampleSummary summarise_sample(const double *values, const double *sorted, int count) {
    static const double shares[SAMPLE_SHARES] = {0, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 1};
    const Spread all = spread_of(values, count);
    SampleSummary summary = {
        count, all.mean, sqrt(all.variance), {0}, tail_of(sorted, count, 5), tail_of(sorted, count, 1)};
    for (int k = 0; k < SAMPLE_SHARES; k++)
        summary.quantiles[k] = quantile(sorted, (size_t)count, shares[k]);
    return summary;
}
