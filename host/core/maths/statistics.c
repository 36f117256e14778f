#include "host/core/maths/statistics.h"

#include "host/core/base/sparse.h"
#include "host/core/maths/sorting.h"

double pearson(const double *x, const double *y, int count) {
    double mean_x = 0, mean_y = 0, xx = 0, xy = 0, yy = 0;
    /* Measured from the first values, a constant variable is exactly zero throughout. */
    for (int k = 0; k < count; k++) {
        mean_x += (x[k] - x[0]) / count;
        mean_y += (y[k] - y[0]) / count;
    }
    for (int k = 0; k < count; k++) {
        const double across = x[k] - x[0] - mean_x, up = y[k] - y[0] - mean_y;
        xx += across * across;
        xy += across * up;
        yy += up * up;
    }
    return xx > 0 && yy > 0 ? fmax(-1, fmin(1, xy / sqrt(xx) / sqrt(yy))) : NAN;
}

int *falling_order(Arena *arena, const double *values, int count) {
    SCRATCH(scratch, arena);
    Ranked *ranked = NEW(scratch, Ranked, count);
    int *order = NEW(arena, int, count);
    for (int k = 0; k < count; k++)
        ranked[k] = (Ranked){values[k], k};
    sort_falling(ranked, count);
    for (int k = 0; k < count; k++)
        order[k] = ranked[k].place;
    return order;
}

static int end_of_tie(const double *values, const int *order, int first, int count) {
    int end = first + 1;
    while (end < count && values[order[end]] == values[order[first]])
        end++;
    return end;
}

double *ranks_in_order(Arena *arena, const double *values, const int *order, int count) {
    double *ranks = NEW(arena, double, count);
    for (int first = 0, end; first < count; first = end) {
        end = end_of_tie(values, order, first, count);
        for (int k = first; k < end; k++)
            ranks[order[k]] = count - (first + end - 1) / 2.0;
    }
    return ranks;
}

double *ranks_of(Arena *arena, const double *values, int count) {
    return ranks_in_order(arena, values, falling_order(arena, values, count), count);
}

double spearman(Arena *arena, const double *x, const double *y, int count) {
    return pearson(ranks_of(arena, x, count), ranks_of(arena, y, count), count);
}

static double untied_pairs(Arena *arena, const double *values, int count) {
    const int *order = falling_order(arena, values, count);
    double pairs = 0;
    for (int first = 0, end; first < count; first = end) {
        end = end_of_tie(values, order, first, count);
        pairs += (double)(end - first) * first;
    }
    return pairs;
}

/* How many entries of a Fenwick tree lie at or below a rank. */
static int count_up_to(const int *tree, int rank) {
    int total = 0;
    for (; rank > 0; rank &= rank - 1)
        total += tree[rank];
    return total;
}

double kendall(Arena *arena, const double *x, const double *y, int count) {
    const int *order = falling_order(arena, x, count);
    const double *ranks = ranks_of(arena, y, count);
    int *tree = NEW(arena, int, count + 1);
    double agreement = 0;
    for (int first = 0, end; first < count; first = end) {
        end = end_of_tie(x, order, first, count);
        for (int k = first; k < end; k++)
            agreement += first - count_up_to(tree, (int)ranks[order[k]]) - count_up_to(tree, (int)ranks[order[k]] - 1);
        for (int k = first; k < end; k++)
            for (int rank = (int)ranks[order[k]]; rank <= count; rank += rank & -rank)
                tree[rank]++;
    }
    const double pairs = untied_pairs(arena, x, count) * untied_pairs(arena, y, count);
    return pairs > 0 ? agreement / sqrt(pairs) : NAN;
}

/* The squares left about a straight line, or about the mean if `inputs` is NULL. */
static double residual_squares(const double *inputs, const double *outcomes, int count) {
    const double mean = sum_of(outcomes, count) / count, fit = inputs ? pearson(inputs, outcomes, count) : NAN;
    double squares = 0;
    for (int k = 0; k < count; k++)
        squares += (outcomes[k] - mean) * (outcomes[k] - mean);
    return isnan(fit) ? squares : squares * (1 - fit * fit);
}

/* The adjusted R² of a straight line within each of some bins of equally many values. */
double explained_share(const double *inputs, const double *outcomes, int count) {
    const int bins = (int)cbrt(count);
    double left = 0;
    for (int64_t bin = 0; bin < bins; bin++) {
        const int64_t first = bin * count / bins, last = (bin + 1) * count / bins;
        left += residual_squares(inputs + first, outcomes + first, (int)(last - first));
    }
    const double all = residual_squares(NULL, outcomes, count);
    return all > 0 ? fmax(0, 1 - left / (count - 2 * bins) / (all / (count - 1))) : 0;
}
