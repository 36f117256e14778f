/* The proportional cascade on the CPU. Few banks sell in a round, so each pushes its sale to its own markets, and only
 * the markdown is a whole product. */
#pragma once

#define PROGRAM_PRODUCTS 1
#define PROGRAM_IN_PLACE 0
#define PROGRAM_OPENS_ON PARAM_SCENARIO, PARAM_SHOCK, PARAM_MAX_LEVERAGE, PARAM_BUFFER, PARAM_MAX_ROUNDS

#include "kernels/cpu/packed.h"
#include "kernels/models/proportional_banks.h"

SHARED_FN Product program_product(const Job *job, int stage) {
    (void)stage;
    return holdings_product(job, M_TRADE, B_ROUND_LOSS);
}

/* A quick test that most banks fail: whether one may be in breach, or its holdings may need valuing afresh. */
LANE_FN bool needs_review(const Tile *t, int i, real limit) {
    const real assets = positive_part(book_value(t, i) + BANK(t, B_ILLIQUID, i));
    const mask spent = less(BANK(t, B_VALUE, i), nearly_nothing(t, i));
    return any_lane(both(is_positive(BANK(t, B_KEPT, i)), either(at_most(limit * capital(t, i), assets), spent)));
}

LANE_FN void push_sale(const Tile *t, int i, Round *round) {
    if (decide_sale(t, i, round))
        packed_push(matrix_of(t, MATRIX_PACKED_HOLDINGS), i, BANK(t, B_SELLING, i), &MARKET(t, M_TRADE, 0));
}

STEP_FN void program_open(const Tile *t) {
    begin_banks(t);
    clear_rows(&MARKET(t, M_TRADE, 0), t->markets);
    Round round = next_round(t);
    FOR_BANKS (t, i) {
        hold_everything(t, i);
        push_sale(t, i, &round);
    }
    open_round(t, round.sellers, round.sold);
}

/* Takes the losses of up to 64 banks, and returns a bit for each that needs a review. The loop has no branch, which
 * would wait for a long chain of arithmetic and often be mispredicted. */
LANE_FN uint64_t take_losses(const Tile *t, int first, int last) {
    const real spared = 1 - POINT(t, P_SHORTFALL), limit = POINT(t, P_MAX_LEVERAGE);
    uint64_t to_review = 0;
    for (int i = (first + 64 < last ? first + 64 : last) - 1; i >= first; i--) {
        take_loss(t, i, spared);
        to_review = 2 * to_review + needs_review(t, i, limit);
    }
    return to_review;
}

/* Takes this round's losses and decides the next round's sales. */
STEP_FN void program_update(const Tile *t, int stage, int first, int last) {
    Round round = next_round(t);
    (void)stage;
    clear_rows(&MARKET(t, M_TRADE, 0), t->markets);
    for (; first < last; first += 64)
        for (uint64_t to_review = take_losses(t, first, last); to_review; to_review &= to_review - 1) {
            const int i = first + __builtin_ctzll(to_review);
            settle_value(t, i);
            push_sale(t, i, &round);
        }
    if (wants(t, TABLE_ROUNDS))
        record_round(t);
    open_round(t, round.sellers, round.sold);
}

STEP_FN void program_close(const Tile *t) {
    if (any_lane(is_positive(POINT(t, ROW_LIVE))))
        move_prices(t, true);
}

LANE_FN void program_begin(const Tile *t) {
    begin_markets(t);
    program_close(t);
}
