/* The steps towards the greatest fixed point of interbank valuations.
 *
 * The state is each bank's loss on its loans, which only grows. Because the map is monotone, banks may be revalued a
 * few at a time, each seeing the latest markdowns: the fixed point is the same, and fewer iterations reach it.
 * The including program has the rows of rows.h. */
#pragma once

#include "kernels/common/path.h"
#include "kernels/neva/columns.h"
#include "kernels/neva/valuations.h"

/* How far single precision may be off in a bank's equity, as a share of it, and the iterations that it is trusted for:
 * the more slowly they converge, the further from the fixed point they stop. */
#define F32_EQUITY_ERROR 2e-5
enum { TRUSTED_ITERATIONS = 60 };
/* The least volatility of assets that it resolves. */
#define F32_LEAST_SPREAD 3e-4

SHARED_FN bool shares_equally(const Job *job) {
    return option(job, PARAM_SENIORITY) == SENIORITY_EQUAL;
}

LANE_FN real equity_left(const Tile *t, int i, real loan_loss) {
    return BANK(t, B_START, i) - loan_loss;
}

/* Whether claims keep their value until equity falls below B_SPREAD. */
SHARED_FN bool has_safe_range(int valuation) {
    return valuation != VALUATION_MERTON && valuation != VALUATION_BLACK_COX;
}

LANE_FN real liabilities(const Tile *t, int i) {
    return larger(given(t, ARRAY_OWED, i), BANK(t, B_ASSETS, i) + given(t, ARRAY_LENT, i) - BANK(t, B_START, i));
}

/* On the edge of that range a rounding can set off a whole cascade of failures. */
LANE_FN void flag_if_near_edge(const Tile *t, int i, real equity) {
    const real edge = BANK(t, B_SPREAD, i);
    needs_double_if(t, both(is_near(equity, edge, constant(F32_EQUITY_ERROR) * given(t, ARRAY_SCALE, i)),
                            is_positive(BANK(t, B_FIRST_LOSS, i) + magnitude(equity - edge))));
}

/* With no spread, a claim's value jumps there. */
LANE_FN void flag_if_near_jump(const Tile *t, int i, const Debtor *bank) {
    needs_double_if(t,
                    both(less(constant(HUGE_REAL / 2), bank->inverse_spread),
                         is_near(bank->equity, bank->spread, constant(F32_EQUITY_ERROR) * given(t, ARRAY_SCALE, i))));
}

/* Under merton and black-cox, a claim on a bank with hardly any spread jumps where its equity is zero. */
LANE_FN void flag_if_steep(const Tile *t, int i, const Debtor *bank) {
    const real reach = multiply_add(splat(8), bank->spread, constant(F32_EQUITY_ERROR)) * BANK(t, B_ASSETS, i);
    needs_double_if(t, both(less(bank->spread, constant(F32_LEAST_SPREAD)), at_most(magnitude(bank->equity), reach)));
}

/* The usual case gets loops of its own, free of branches. */
LANE_FN bool values_as_usual(const Tile *t) {
    return option(t->job, PARAM_VALUATION) == VALUATION_UNIFORM && !shares_equally(t->job) &&
           !differs_by_bank(t->job, PARAM_RECOVERY) && takes(t, FAST_USUAL_CASE);
}

LANE_FN real markdown(const Tile *t, int i, real loan_loss, bool usual) {
    const int valuation = usual ? VALUATION_UNIFORM : option(t->job, PARAM_VALUATION);
    const bool equal = !usual && shares_equally(t->job);
    const Debtor bank = {equity_left(t, i, loan_loss), equal ? BANK(t, B_DEBT, i) : given(t, ARRAY_OWED, i),
                         equal ? BANK(t, B_INVERSE_DEBT, i) : given(t, ARRAY_INVERSE_OWED, i), BANK(t, B_SPREAD, i),
                         BANK(t, B_INVERSE_SPREAD, i)};
    const real recovery = usual ? POINT(t, P_RECOVERY) : POINT(t, P_RECOVERY) * bank_factor(t, PARAM_RECOVERY, i);
    if (in_mixed_precision(t) && has_safe_range(valuation))
        flag_if_near_jump(t, i, &bank);
    else if (in_mixed_precision(t))
        flag_if_steep(t, i, &bank);
    switch (valuation) {
    case VALUATION_UNIFORM:
        return uniform_markdown(&bank, recovery);
    case VALUATION_FURFINE:
        return furfine_markdown(&bank, recovery);
    case VALUATION_ROGERS_VERAART:
        return rogers_veraart_markdown(&bank,
                                       recovery * BANK(t, B_ASSETS, i) +
                                           POINT(t, P_INTERBANK_RECOVERY) * (given(t, ARRAY_LENT, i) - loan_loss) -
                                           (liabilities(t, i) - bank.debt));
    case VALUATION_MERTON:
        return only(at_most(splat(0), bank.spread), merton_markdown(&bank, BANK(t, B_ASSETS, i), recovery));
    default:
        return only(at_most(splat(0), bank.spread), black_cox_markdown(&bank, BANK(t, B_ASSETS, i), recovery));
    }
}

/* From B_ASSETS and B_START, what the valuation needs of a bank that began with `equity`. A safe bank gets a spread
 * below any equity, and so no markdown. */
LANE_FN void begin_debtor(const Tile *t, int i, real equity, real volatility) {
    const int valuation = option(t->job, PARAM_VALUATION);
    const real swing = volatility * bank_factor(t, PARAM_VOLATILITY, i) * equity;
    real spread = valuation == VALUATION_UNIFORM ? positive_part(smaller(BANK(t, B_ASSETS, i), swing)) : splat(0);
    if (!has_safe_range(valuation))
        spread = ratio(swing, given(t, ARRAY_EXTERNAL, i));
    BANK(t, B_INVERSE_SPREAD, i) = inverse_spread(spread);
    if (has_safe_range(valuation))
        spread = choose(is_positive(spread), spread, larger(constant(FAILURE_SHARE) * equity, constant(2 * TINY_REAL)));
    BANK(t, B_SPREAD, i) = RARELY(t->job->safe_at) ? choose(is_safe(t, i), constant(-HUGE_REAL), spread) : spread;
    if (shares_equally(t->job)) {
        BANK(t, B_DEBT, i) = liabilities(t, i);
        BANK(t, B_INVERSE_DEBT, i) = ratio(splat(1), BANK(t, B_DEBT, i));
    }
}

LANE_FN void revalue(const Tile *t, int first, int last, real live, bool usual) {
    const bool safe_range = usual || has_safe_range(option(t->job, PARAM_VALUATION));
    const real tolerance = POINT(t, P_TOLERANCE);
    real excess = splat(0);
    FOR_SHARE (t, i, first, last) {
        const real before = BANK(t, B_LOAN_LOSS, i), loss = larger(live * BANK(t, B_NEXT_LOAN_LOSS, i), before);
        excess = larger(excess, loss - before - tolerance * given(t, ARRAY_SCALE, i));
        BANK(t, B_LOAN_LOSS, i) = loss;
        /* A bank out of danger keeps its markdown of zero. */
        if (!safe_range || any_lane(less(equity_left(t, i, loss), BANK(t, B_SPREAD, i))))
            BANK(t, B_MARKDOWN, i) = markdown(t, i, loss, usual);
    }
    raise_flag(t, P_MOVED, is_positive(excess));
}

/* Takes B_NEXT_LOAN_LOSS for some banks, at the points that are `live`. */
LANE_FN void revalue_banks(const Tile *t, int first, int last, real live) {
    if (values_as_usual(t))
        revalue(t, first, last, live, true);
    else
        revalue(t, first, last, live, false);
}

/* After all banks have been revalued. `row` is 1 at the points that are iterating. */
LANE_FN void close_valuation(const Tile *t, int row) {
    const real moved = POINT(t, P_MOVED), left = POINT(t, P_ITERATIONS_LEFT) - POINT(t, row);
    const real live = only(is_positive(left), moved);
    set_point(t, P_UNSETTLED, larger(POINT(t, P_UNSETTLED), moved - live));
    set_point(t, row, live);
    set_point(t, P_ITERATIONS_LEFT, left);
    set_point(t, P_MOVED, splat(0));
}

LANE_FN void begin_valuation(const Tile *t) {
    load_parameter(t, P_RECOVERY, PARAM_RECOVERY);
    load_parameter(t, P_INTERBANK_RECOVERY, PARAM_INTERBANK_RECOVERY);
    load_parameter(t, P_ITERATIONS_LEFT, PARAM_MAX_ITERATIONS);
    set_point(t, P_TOLERANCE, equity_tolerance(t));
    set_point(t, P_MOVED, splat(0));
    set_point(t, P_UNSETTLED, splat(POINT_OK));
}

LANE_FN void flag_if_slow(const Tile *t) {
    if (in_mixed_precision(t))
        needs_double_if(
            t, less(splat(TRUSTED_ITERATIONS), parameter(t, PARAM_MAX_ITERATIONS) - POINT(t, P_ITERATIONS_LEFT)));
}
