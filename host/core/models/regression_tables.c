/* The cascade's regressions, laid out as in Cont and Schaanning's tables. */
#include "host/core/models/cascade.h"

#include "host/core/maths/distributions.h"

enum { ROUNDS_SHOWN = 4, RIVALS = MOMENT_LOSS };

#define STARS "*** p < 0.001, ** p < 0.01, * p < 0.05."

static double number_in(const Frame *table, const char *name, int row) {
    return frame_field(table, name)->values[row];
}

static const char *fixed(Arena *arena, int decimals, double value) {
    return isnan(value) ? "–" : arena_text(arena, "%s%.*f", value < 0 ? "−" : "", decimals, fabs(value));
}

static const char *starred(Arena *arena, double value, double p) {
    return arena_text(arena, "%s%.*s", fixed(arena, 3, value), (p < 0.05) + (p < 0.01) + (p < 0.001), "***");
}

static const char *bracketed(Arena *arena, double value) {
    return isnan(value) ? "" : arena_text(arena, "(%.3f)", value);
}

/* `tables` are `rounds` and `fit`. */
static Frames by_round(Arena *arena, const Frame *const *tables, UNUSED const char *unit) {
    static const struct {
        const char *label, *column, *p;
        int decimals; /* 0 for a count, and -1 for a standard error */
    } rows[] = {{"Slope", "slope", "slope_p"},
                {"", "slope_se", .decimals = -1},
                {"Intercept", "intercept", "intercept_p"},
                {"", "intercept_se", .decimals = -1},
                {0},
                {"Banks", "n"},
                {"R²", "r2", .decimals = 2}};
    const int rounds = LESSER(tables[0]->rows, ROUNDS_SHOWN);
    Frames parts = {0};
    Frame *part = frames_add(arena, &parts, frame_new(arena, "", WORDS(""), NULL));
    for (int k = 0; k <= rounds; k++)
        frame_add_labels(part, k < rounds ? arena_text(arena, "Round %d", k + 1) : "All rounds");
    for (int r = 0; r < LENGTH(rows); r++) {
        frame_put_label(part, rows[r].label ? rows[r].label : "");
        for (int k = 0; k <= rounds; k++) {
            const Frame *from = tables[k == rounds];
            const int row = k < rounds ? k : 0;
            const double value = rows[r].column ? number_in(from, rows[r].column, row) : NAN;
            if (rows[r].p)
                frame_put_label(part, starred(arena, value, number_in(from, rows[r].p, row)));
            else
                frame_put_label(part, rows[r].decimals < 0 || !rows[r].column ? bracketed(arena, value)
                                                                              : fixed(arena, rows[r].decimals, value));
        }
    }
    return parts;
}

/* One column of the second table. A regressor that is left out is NaN. */
typedef struct {
    double coefficients[RIVALS], p[RIVALS], r2, rmse;
} Specification;

/* From the columns of `stepwise` with this suffix, for the regressors that have a bit in `chosen`. */
static Specification specification_of(Arena *arena, const Frame *stepwise, const char *suffix, unsigned chosen) {
    const int first = __builtin_ctz(chosen);
    Specification found = {.r2 = number_in(stepwise, arena_text(arena, "r2%s", suffix), first),
                           .rmse = number_in(stepwise, arena_text(arena, "rmse%s", suffix), first)};
    for (int k = 0; k < RIVALS; k++) {
        found.coefficients[k] =
            chosen >> k & 1 ? number_in(stepwise, arena_text(arena, "coefficient%s", suffix), k) : NAN;
        found.p[k] = chosen >> k & 1 ? number_in(stepwise, arena_text(arena, "p%s", suffix), k) : NAN;
    }
    return found;
}

/* The table has only the index's coefficient beside size. That of size follows from the two simple regressions, since
 * R² is the sum of each coefficient times R² over the coefficient alone; and its p-value from what it adds to R². */
static Specification index_and_size(Arena *arena, const Frame *stepwise) {
    const Specification index = specification_of(arena, stepwise, "_alone", 1U << INDEX_ERI),
                        size = specification_of(arena, stepwise, "_alone", 1U << INDEX_SIZE);
    Specification both = specification_of(arena, stepwise, "_with_size", 1U << INDEX_ERI);
    const double freedom = number_in(stepwise, "n", 0) - 3;
    const double rest = both.r2 - both.coefficients[INDEX_ERI] * index.r2 / index.coefficients[INDEX_ERI];
    both.coefficients[INDEX_SIZE] = rest * size.coefficients[INDEX_SIZE] / size.r2;
    both.p[INDEX_SIZE] = p_value(sqrt(fmax(both.r2 - index.r2, 0)), sqrt((1 - both.r2) / freedom), freedom);
    return both;
}

static Frames rivals(Arena *arena, const Frame *const *tables, UNUSED const char *unit) {
    static const char *const names[RIVALS] = {"Endogenous Risk Index", "Size", "Nominal overlap", "Cosine similarity"};
    Specification all[RIVALS + 3];
    for (int k = 0; k < RIVALS; k++)
        all[k] = specification_of(arena, *tables, "_alone", 1U << k);
    all[RIVALS] = index_and_size(arena, *tables);
    all[RIVALS + 1] = specification_of(arena, *tables, "_with_all", (1U << RIVALS) - 1);
    all[RIVALS + 2] = specification_of(arena, *tables, "", (1U << RIVALS) - 1);
    Frames parts = {0};
    Frame *part = frames_add(
        arena, &parts, frame_new(arena, "", WORDS("", "(1)", "(2)", "(3)", "(4)", "(5)", "(6)", "Stepwise"), NULL));
    for (int row = 0; row < 2 * RIVALS; row++) {
        frame_put_label(part, row % 2 ? "" : names[row / 2]);
        for (const Specification *own = all; own < all + LENGTH(all); own++)
            if (row % 2 || isnan(own->coefficients[row / 2]))
                frame_put_label(part, bracketed(arena, own->p[row / 2]));
            else
                frame_put_label(part, starred(arena, own->coefficients[row / 2], own->p[row / 2]));
    }
    put_rule(part);
    for (int row = 0; row < 3; row++) {
        frame_put_label(part, WORDS("R²", "Root mean squared error", "Banks")[row]);
        for (const Specification *own = all; own < all + LENGTH(all); own++)
            frame_put_label(part, row < 2 ? fixed(arena, 2, row ? own->rmse : own->r2)
                                          : fixed(arena, 0, number_in(*tables, "n", 0)));
    }
    return parts;
}

const PaperTable regression_tables[] = {
    {"regressions", "Banks' fire-sale losses regressed on their index, round by round",
     "Both are in logarithms to base 10, with losses in the system's own unit. Standard errors are in brackets. " STARS,
     WORDS("rounds", "fit"), by_round},
    {"rival-indices", "Banks' fire-sale losses regressed on rival indices",
     "All are in logarithms to base 10, and each regression has a constant. The p-values are in brackets. " STARS,
     WORDS("stepwise"), rivals},
    {0},
};
