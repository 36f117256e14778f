/* What a grid of cascades says of the index as a predictor of losses. */
#include "host/core/models/cascade.h"

/* In the order of the model's `sampled`. */
enum { R2, SLOPE, SELLERS };

static const char *const regression_outputs[] = {"r2", "slope", "intercept", "kept", NULL};

/* The end of a sentence, on the points with so many sellers; or NULL if there are none. */
static const char *medians_between(const GridSample *sample, double above, double most) {
    const Field *fields = sample->points->fields;
    double *r2 = NEW(sample->arena, double, sample->points->rows),
           *slope = NEW(sample->arena, double, sample->points->rows);
    size_t count = 0;
    for (int k = 0; k < sample->points->rows; k++) {
        r2[count] = fields[R2].values[k];
        slope[count] = fields[SLOPE].values[k];
        count +=
            fields[SELLERS].values[k] > above && fields[SELLERS].values[k] <= most && !isnan(r2[count] + slope[count]);
    }
    sort_numbers(r2, count);
    sort_numbers(slope, count);
    return count ? arena_text(sample->arena, "(%.3g%% of the points), the median R² is %.2f and the median slope %.2f",
                              100.0 * (double)count / sample->points->rows, quantile(r2, count, 0.5),
                              quantile(slope, count, 0.5))
                 : NULL;
}

/* Banks that start above the limit sell under any shock. Where no other does, the regression is one of their
 * portfolios, and says nothing of the scenario. Returns how many such points there are. */
static int set_aside_opening_sales(GridSample *sample) {
    const uint64_t needed =
        SLOT_BIT(PARAM_MAX_LEVERAGE) | SLOT_BIT(PARAM_EXTRA_CAPITAL) | SLOT_BIT(PARAM_OPENING_BREACH);
    if ((sample->varying & needed) || sample->values[PARAM_OPENING_BREACH] != BREACH_SELL)
        return 0;
    const Names over =
        banks_above_limit(sample->arena, sample->system, sample->values[PARAM_MAX_LEVERAGE],
                          sample->by_bank[PARAM_MAX_LEVERAGE], sample->values[PARAM_EXTRA_CAPITAL], &(int){0});
    int count = 0;
    for (int k = 0; k < sample->points->rows; k++)
        count += sample->points->fields[SELLERS].values[k] <= over.count;
    if (!over.count || !count)
        return 0;
    const char *who =
        over.count > 1
            ? arena_text(sample->arena, "the %d banks that start above the leverage limit sell", over.count)
            : arena_text(sample->arena, "%s sells, because it starts above the leverage limit", over.items[0]);
    sample->set_aside = (SetAside){regression_outputs, "sellers", over.count,
                                   arena_text(sample->arena, "Only %s: the shock sets off no sale", who)};
    return count;
}

void sum_up_regression(GridSample *sample) {
    Arena *arena = sample->arena;
    const int set_aside = set_aside_opening_sales(sample), half = sample->system->bank_count / 2;
    const char *wide = medians_between(sample, fmax(half, sample->set_aside.most), INFINITY),
               *local = medians_between(sample, sample->set_aside.most, half);
    if (wide)
        names_add(arena, sample->sentences,
                  arena_text(arena, "Under wide contagion, where over half the banks sell %s.", wide));
    if (local)
        names_add(arena, sample->sentences,
                  arena_text(arena, "Under local contagion, where at most half the banks sell %s.", local));
    if (set_aside)
        names_add(
            arena, sample->sentences,
            arena_text(arena,
                       "Those medians leave out %.3g%% of the points, which are grey in the regression's figures. %s.",
                       100.0 * set_aside / sample->points->rows, sample->set_aside.why));
    const Eigen eigen =
        sample->depths ? bank_index(arena, sample->system, sample->depths, INDEX_ERI, NULL) : (Eigen){0};
    if (eigen.trace > 0 && (wide || local))
        names_add(arena, sample->sentences,
                  arena_text(arena,
                             "The overlap matrix's first eigenvalue is %.0f%% of the sum of all. The nearer that is to "
                             "100%%, the nearer the Endogenous Risk Index should come to an R² and a slope of 1.",
                             100 * eigen.first / eigen.trace));
}
