/* The proportional cascade on the CPU. Few banks sell in a round, so each pushes its sale to its own markets, and only
 * the markdown is a whole product. */
#pragma once

#define PROGRAM_PRODUCTS 1
#define PROGRAM_SETS_UP

#include "kernels/cascade/proportional_banks.h"
#include "kernels/cpu/packed.h"

#include "kernels/cascade/alone.h"

SHARED_FN Product program_product(const Job *job, UNUSED int step) {
    return holdings_product(job, M_TRADE, B_ROUND_LOSS);
}

/* A quick test that most banks fail, so that only the others are looked at closely. */
LANE_FN bool may_breach(const Tile *t, int i, const Marked *bank, real limit) {
    const real assets = positive_part(multiply_add(bank->kept, bank->value, BANK(t, B_ILLIQUID, i)));
    const real capital_left = in_mixed_precision(t) ? bank->capital - capital_margin(t, i) : bank->capital;
    return any_lane(both(is_positive(bank->kept), at_most(limit * capital_left, assets)));
}

LANE_FN void push_sale(const Tile *t, int i, Round *round) {
    if (decide_sale(t, i, round) && may_take(t->job, FAST_PUSHES))
        packed_push(matrix_of(t, MATRIX_PACKED_HOLDINGS), i, BANK(t, B_SELLING, i), &MARKET(t, M_TRADE, 0));
}

LANE_FN void close_sales(const Tile *t, const Round *round) {
    if (RARELY(!takes(t, FAST_PUSHES)))
        gather_sales(t);
    open_round(t, round->sellers, round->sold);
}

STEP_FN void push_first_sales(const Tile *t) {
    Round round = next_round(t);
    clear_rows(t, market_row(t->banks, t->markets, M_TRADE), t->markets);
    FOR_BANKS (t, i)
        push_sale(t, i, &round);
    close_sales(t, &round);
}

STEP_FN void program_set_up(const Tile *t) {
    begin_banks(t);
    FOR_BANKS (t, i)
        hold_everything(t, i);
    push_first_sales(t);
}

LANE_FN bool has_sold_out(const Tile *t, int i) {
    return !any_lane(is_positive(BANK(t, B_KEPT, i) + BANK(t, B_SELLING, i)));
}

/* Takes the losses of up to 64 banks, and returns a bit for each that may have to sell. A branch in place of the bit
 * would wait for a long chain of arithmetic, and often be mispredicted. */
LANE_FN uint64_t take_losses(const Tile *t, int first, int last, bool by_bank) {
    const real shortfall = POINT(t, P_SHORTFALL), limit = POINT(t, P_MAX_LEVERAGE);
    uint64_t active = 0;
    for (int i = (first + 64 < last ? first + 64 : last) - 1; i >= first; i--) {
        active *= 2;
        if (has_sold_out(t, i))
            continue;
        const Marked bank = take_loss(t, i, shortfall);
        active += may_breach(t, i, &bank, by_bank ? limit * bank_factor(t, PARAM_MAX_LEVERAGE, i) : limit);
    }
    return active;
}

/* The same where rounds are recorded, or where more than leverage can make a bank sell: none is screened out. */
COLD_FN uint64_t take_all_losses(const Tile *t, int first, int last) {
    uint64_t active = 0;
    for (int i = first; i < last && i < first + 64; i++) {
        BANK(t, B_ROUND_LOSS, i) = take_loss(t, i, POINT(t, P_SHORTFALL)).round_loss;
        active = 2 * active + 1;
    }
    return active;
}

/* Takes this round's losses and decides the next round's sales. */
STEP_FN void program_update(const Tile *t, UNUSED int step, int first, int last) {
    const bool recorded = wants(t, TABLE_ROUNDS);
    const bool all =
        recorded || closes_banks(t->job) || job_uses(t->job, PARAM_MIN_CAPITAL_RATIO) || !takes(t, FAST_SCREENING);
    Round round = next_round(t);
    clear_rows(t, market_row(t->banks, t->markets, M_TRADE), t->markets);
    for (; first < last; first += 64) {
        uint64_t active = all ? take_all_losses(t, first, last)
                              : (differs_by_bank(t->job, PARAM_MAX_LEVERAGE) ? take_losses(t, first, last, true)
                                                                             : take_losses(t, first, last, false));
        for (; active; active &= active - 1) {
            const int i = first + __builtin_ctzll(active);
            settle_value(t, i);
            push_sale(t, i, &round);
        }
    }
    if (recorded)
        record_round(t);
    close_sales(t, &round);
}

STEP_FN void program_close(const Tile *t) {
    if (any_lane(is_positive(POINT(t, ROW_LIVE))))
        move_prices(t);
    else if (wants(t, TABLE_BANKS) || wants(t, TABLE_HANDOFF))
        FOR_BANKS (t, i)
            settle_value(t, i);
}

LANE_FN void program_begin(const Tile *t) {
    begin_markets(t);
    program_close(t);
}

LANE_FN void program_next_period(const Tile *t, int period) {
    shock_again(t, period);
    push_first_sales(t);
    program_close(t);
}
