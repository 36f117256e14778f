/* Joint coupling: before each round of sales, interbank claims are valued afresh, and banks sell on what they see.
 *
 * One iteration of the program is a pass of valuation while any point of the tile needs one, and otherwise a round of
 * sales, so it takes a bounded time. The including program has begin_holdings, decide_sales and play_round. */
#pragma once

#include "kernels/neva/report.h"
#ifdef TILE_ON_CPU
#include "kernels/neva/pushes.h"
#endif

#define PROGRAM_WORK(job) (ROUND_WORK(job) + (job)->system.matrices[MATRIX_LOANS].cells)

LANE_FN real unbooked_loss(const Tile *t, int i) {
    return BANK(t, B_LOAN_LOSS, i);
}

LANE_FN real fire_sale_loss(const Tile *t, int i) {
    return BANK(t, B_LOSS, i);
}

LANE_FN real was_closed(const Tile *t, int i) {
    return closed_flag(t, i);
}

/* Returns the points at which the last fixed point may lie beyond the new one. It cannot where equity has fallen and
 * nothing else that a claim's value depends on has changed. */
LANE_FN mask restate_banks(const Tile *t) {
    const int valuation = option(t->job, PARAM_VALUATION);
    const real volatility = parameter(t, PARAM_VOLATILITY);
    real changes =
        splat(valuation == VALUATION_FURFINE || (valuation == VALUATION_UNIFORM && !shares_equally(t->job)) ? 0 : 1);
    FOR_BANKS (t, i) {
        const real spread = BANK(t, B_SPREAD, i);
        BANK(t, B_FIRST_LOSS, i) = BANK(t, B_INITIAL_LOSS, i) + BANK(t, B_LOSS, i);
        BANK(t, B_ASSETS, i) = book_value(t, i) + BANK(t, B_ILLIQUID, i) - given(t, ARRAY_LENT, i);
        BANK(t, B_START, i) = capital(t, i);
        begin_debtor(t, i, first_equity(t, i), volatility);
        changes += magnitude(BANK(t, B_SPREAD, i) - spread);
    }
    return is_positive(team_sum(t, changes));
}

LANE_FN void resume_bank(const Tile *t, int i, mask live) {
#ifdef TILE_ON_CPU
    if (can_push(t->job))
        return;
#endif
    BANK(t, B_MARKDOWN, i) = choose(live, markdown(t, i, BANK(t, B_LOAN_LOSS, i), false), BANK(t, B_MARKDOWN, i));
}

STEP_FN void start_valuing(const Tile *t) {
    const mask live = is_positive(POINT(t, ROW_LIVE)), afresh = both(live, restate_banks(t));
    FOR_BANKS (t, i) {
        BANK(t, B_LOAN_LOSS, i) = choose(afresh, splat(0), BANK(t, B_LOAN_LOSS, i));
        BANK(t, B_MARKDOWN, i) = choose(afresh, splat(0), BANK(t, B_MARKDOWN, i));
        resume_bank(t, i, live);
    }
    flag_if_slow(t);
    load_parameter(t, P_ITERATIONS_LEFT, PARAM_MAX_ITERATIONS);
    set_point(t, P_VALUING, count_if(live));
}

LANE_FN void value_from_scratch(const Tile *t) {
    FOR_BANKS (t, i)
        BANK(t, B_LOAN_LOSS, i) = BANK(t, B_MARKDOWN, i) = BANK(t, B_SPREAD, i) = splat(0);
    set_point(t, ROW_LIVE, splat(1));
    start_valuing(t);
}

LANE_FN void program_begin(const Tile *t) {
    begin_holdings(t);
    begin_valuation(t);
    value_from_scratch(t);
}

LANE_FN void program_next_period(const Tile *t, int period) {
    shock_again(t, period);
    value_from_scratch(t);
}

STEP_FN void value_claims(const Tile *t) {
    enum { GROUP = 16 };
#ifdef TILE_ON_CPU
    /* The CPU has no watchdog, so it goes all the way at once. */
    if (can_push(t->job)) {
        settle_alone(t, P_VALUING);
        return;
    }
#endif
    for (int first = 0; first < t->banks; first += GROUP) {
        const int last = first + GROUP < t->banks ? first + GROUP : t->banks;
        FOR_SHARE (t, i, first, last)
            BANK(t, B_NEXT_LOAN_LOSS, i) = row_dot(t, MATRIX_LOANS, i, bank_row(t->banks, B_MARKDOWN));
        team_sync(t);
        revalue_banks(t, first, last, POINT(t, P_VALUING));
        team_sync(t);
    }
    close_valuation(t, P_VALUING);
}

LANE_FN void program_close(const Tile *t) {
    if (team_any(t, is_positive(POINT(t, P_VALUING)))) {
        value_claims(t);
        return;
    }
    /* Banks sell on each valuation, so an edge matters in every one, and not only in the last. */
    if (in_mixed_precision(t) && has_safe_range(option(t->job, PARAM_VALUATION)))
        FOR_BANKS (t, i)
            flag_if_near_edge(t, i, equity_left(t, i, BANK(t, B_LOAN_LOSS, i)));
    decide_sales(t);
    if (!team_any(t, is_positive(POINT(t, ROW_LIVE))))
        return;
    play_round(t);
    start_valuing(t);
}

LANE_FN void program_finish(const Tile *t) {
    const int at = t->job->upstream.carry_at;
    emit_once(t, at + COLUMN_STATUS, cascade_status(t));
    emit_cascade(t, at);
    emit_network(t, cascade_status(t));
}
