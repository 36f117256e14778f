/* The equilibrium's results, at its least and its greatest fixed point. */
#pragma once

#define LAST_CHANNEL CHANNEL_FIRE_SALE

#include "kernels/equilibrium/state.h"

#include "kernels/common/accounts.h"

/* Single precision cannot tell fixed points apart to 1e-6. */
#ifdef STRESSGRID_F32
#define SAME_DISCOUNT 1e-4
#else
#define SAME_DISCOUNT 1e-6
#endif

LANE_FN real bound_loss(const Tile *t, int bound, int i) {
    return BANK(t, bound == BOUND_LOWER ? B_LOWER_LOSS : B_LOSS, i);
}

LANE_FN Account account_of(const Tile *t, int i) {
    const real equity = first_equity(t, i), initial = BANK(t, B_INITIAL_LOSS, i), loss = bound_loss(t, BOUND_LOWER, i);
    const Account account = {
        equity, count_if(has_failed(BANK(t, B_SHOCKED_EQUITY, i) - loss, equity)), {splat(0), initial, initial + loss}};
    return account;
}

LANE_FN real share_sold(const Tile *t, int i, real loss) {
    const real book = BANK(t, B_VALUE, i) - loss, share = clamp_share(excess_assets(t, i, loss) / book);
    return only(is_positive(book), choose(is_insolvent(t, i, loss), splat(1), share));
}

/* Of failing, of selling, or of selling all. */
LANE_FN mask is_on_an_edge(const Tile *t, int i, real loss, real first) {
    const real margin = constant(F32_DISCOUNT_ERROR) * (first + BANK(t, B_VALUE, i)),
               excess = excess_assets(t, i, loss);
    const real nearer = smaller(magnitude(excess), magnitude(BANK(t, B_VALUE, i) - loss - excess));
    return either(is_near(BANK(t, B_SHOCKED_EQUITY, i), loss, margin), less(nearer, leverage_limit(t, i) * margin));
}

LANE_FN void emit_bound(const Tile *t, int bound) {
    const int at = EQUILIBRIUM_LOWER + bound * BOUND_FIELDS;
    real total = splat(0), sellers = total, lost = total, defaults = total, equity = total;
    FOR_BANKS (t, i) {
        const real loss = bound_loss(t, bound, i), first = first_equity(t, i),
                   left = BANK(t, B_SHOCKED_EQUITY, i) - loss;
        total += loss;
        equity += first;
        sellers += count_if(is_positive(share_sold(t, i, loss)));
        lost += smaller(first, BANK(t, B_INITIAL_LOSS, i) + loss);
        defaults += count_if(has_failed(left, first));
        if (in_mixed_precision(t))
            needs_double_if(t, either(is_on_an_edge(t, i, loss, first), is_on_an_edge(t, i, splat(0), first)));
    }
    emit_once(t, at + BOUND_FIRE_SALE_LOSS, team_sum(t, total));
    emit_once(t, at + BOUND_SELLERS, team_sum(t, sellers));
    emit_once(t, at + BOUND_EQUITY_LOSS_SHARE, share_of_equity(t, lost, equity));
    emit_once(t, at + BOUND_DEFAULTS, team_sum(t, defaults));
}

COLD_FN void emit_bank(const Tile *t, int i) {
    const int row = table_row(t, TABLE_BANKS, i, EQUILIBRIUM_BANK_FIELDS);
    const real equity = first_equity(t, i);
    emit(t, row + EQUILIBRIUM_BANK_INITIAL_LOSS, BANK(t, B_INITIAL_LOSS, i));
    emit(t, row + EQUILIBRIUM_BANK_EQUITY_BEFORE, equity);
    emit(t, row + EQUILIBRIUM_BANK_LEVERAGE_BEFORE, leverage(total_assets(t, i), equity));
    for (int bound = 0; bound < BOUNDS; bound++) {
        const int at = row + EQUILIBRIUM_BANK_LOWER + bound * BANK_BOUND_FIELDS;
        const real loss = bound_loss(t, bound, i), share = share_sold(t, i, loss),
                   left = BANK(t, B_SHOCKED_EQUITY, i) - loss;
        emit(t, at + BANK_BOUND_LOSS, loss);
        emit(t, at + BANK_BOUND_SHARE_SOLD, share);
        emit(t, at + BANK_BOUND_EQUITY, left);
        emit(t, at + BANK_BOUND_LEVERAGE,
             leverage((1 - share) * (BANK(t, B_VALUE, i) - loss) + BANK(t, B_ILLIQUID, i), left));
    }
}

LANE_FN void emit_asset(const Tile *t, int m) {
    const int at = table_row(t, TABLE_ASSETS, m, EQUILIBRIUM_ASSET_FIELDS);
    emit(t, at + DISCOUNT_LOWER, discount(t, M_LOWER_FALL, m));
    emit(t, at + DISCOUNT_UPPER, discount(t, M_FALL, m));
    emit(t, at + DISCOUNT_MAX, largest_discount(t, m));
    emit(t, at + DISCOUNT_SHARE_OF_MAX, ratio(discount(t, M_LOWER_FALL, m), largest_discount(t, m)));
}

LANE_FN void program_finish(const Tile *t) {
    const mask proven = is_proven_unique(t);
    real initial = splat(0), apart = initial;
    if (any_lane(proven))
        count_use(t, FAST_EARLY_STOP);
    FOR_BANKS (t, i) {
        initial += BANK(t, B_INITIAL_LOSS, i);
        BANK(t, B_LOSS, i) = choose(proven, BANK(t, B_LOWER_LOSS, i), BANK(t, B_LOSS, i));
    }
    FOR_MARKETS (t, m) {
        MARKET(t, M_FALL, m) = choose(proven, MARKET(t, M_LOWER_FALL, m), MARKET(t, M_FALL, m));
        const real gap = magnitude(discount(t, M_FALL, m) - discount(t, M_LOWER_FALL, m));
        apart += count_if(at_most(constant(SAME_DISCOUNT), gap));
    }
    emit_once(t, EQUILIBRIUM_INITIAL_LOSS, team_sum(t, initial));
    const mask unique = at_most(team_sum(t, apart), splat(0));
    if (in_mixed_precision(t))
        needs_double_if(t, unless(unique, proven));
    emit_once(t, EQUILIBRIUM_UNIQUE, count_if(unique));
    for (int bound = 0; bound < BOUNDS; bound++)
        emit_bound(t, bound);
    emit_accounts(t);
    emit_status(t, POINT(t, P_STATUS));
    if (wants(t, TABLE_BANKS))
        FOR_BANKS (t, i)
            emit_bank(t, i);
    if (wants(t, TABLE_ASSETS))
        FOR_MARKETS (t, m)
            emit_asset(t, m);
}
