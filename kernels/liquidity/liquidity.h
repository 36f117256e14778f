/* Rates, runs and funds. Each point steps down to its greatest fixed point, then starts again and steps up to its
 * least. A step sums over several matrices, of which most banks need only some, so it has no shared product. */
#pragma once

#define PROGRAM_PRODUCTS 0
#define PROGRAM_WORK(job)                                                                                              \
    (4.0 * (job)->system.matrices[MATRIX_HOLDINGS].cells + 2.0 * (job)->system.matrices[MATRIX_LOANS].cells)

#include "kernels/liquidity/report.h"

/* An iteration that takes longer has magnified the rounding of single precision too much. */
enum { TRUSTED_STEPS = 100 };

/* Sums over the banks in one step. */
typedef struct {
    real changed, weak, defaults, lost;
} Census;

LANE_FN void set_fall(const Tile *t, int m, real fall) {
    MARKET(t, M_FALL, m) = fall;
    if (differs_by_bank(t->job, PARAM_ADVANCE_RATE))
        MARKET(t, M_LENDABLE, m) = own_value(t, P_ADVANCE_RATE, PARAM_ADVANCE_RATE, m) * (MARKET(t, M_PRICE, m) - fall);
}

LANE_FN void set_failed(const Tile *t, int i, real failed) {
    BANK(t, B_FAILED, i) = failed;
    if (has_loans(t))
        BANK(t, B_UNPAID, i) = failed * (1 - own_value(t, P_RECOVERY, PARAM_RECOVERY, i));
}

/* The fall that selling `quantity` causes. */
LANE_FN real fall_from(const Tile *t, int m, real quantity) {
    const real pressure = quantity * MARKET(t, M_IMPACT, m);
    switch (option(t->job, PARAM_IMPACT)) {
    case IMPACT_EXPONENTIAL:
        return -MARKET(t, M_ROOM, m) * exp_minus_one(-pressure);
    case IMPACT_LINEAR:
        return MARKET(t, M_ROOM, m) * smaller(pressure, splat(1));
    default:
        return splat(0);
    }
}

LANE_FN void program_begin(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK);
    load_parameters(t);
    shock_markets(t, shock);
    load_bank_shock(t, B_INITIAL_LOSS);
    FOR_BANKS (t, i) {
        shock_bank(t, i, shock);
        set_failed(t, i, splat(1));
    }
    FOR_MARKETS (t, m)
        set_fall(t, m, MARKET(t, M_NEXT_FALL, m) = fall_from(t, m, given(t, ARRAY_HELD, m)));
    for (int row = ROW_NEEDS_DOUBLE; row < P_TOLERANCE; row++)
        set_point(t, row, splat(row == P_UPPER || row == P_NEW_FAILURES ? 1 : 0));
    set_point(t, ROW_LIVE, splat(1));
}

STEP_FN void sum_over_loans(const Tile *t) {
    FOR_BANKS (t, i) {
        BANK(t, B_INTERBANK_LOSS, i) = paired_dot(t, MATRIX_LOANS, i, bank_row(t->banks, B_UNPAID));
        BANK(t, B_OWED_TO_FAILED, i) = paired_dot(t, MATRIX_CREDITORS, i, bank_row(t->banks, B_FAILED));
    }
}

STEP_FN Census step_banks(const Tile *t) {
    real changed = splat(0), weak = changed, defaults = changed, lost = changed;
    FOR_BANKS (t, i) {
        const Response own = respond(t, i);
        const real fails = count_if(own.failed);
        BANK(t, B_FAILS, i) = fails;
        BANK(t, B_SHARE_SOLD, i) = own.share_sold;
        if (has_cells(t, MATRIX_AT_COST, i))
            BANK(t, B_SHARE_SOLD_AT_COST, i) = own.funding.at_cost;
        changed += magnitude(fails - BANK(t, B_FAILED, i));
        weak += count_if(own.weak);
        defaults += fails;
        lost += equity_lost(t, i, &own);
        if (in_mixed_precision(t))
            needs_double_if(t, is_on_an_edge(t, i, &own));
    }
    const Census census = {team_sum(t, changed), team_sum(t, weak), team_sum(t, defaults), team_sum(t, lost)};
    return census;
}

/* Returns where some discount moves by more than the tolerance. Each moves one way only, and holding it to that keeps
 * rounding from sending it to and fro. */
STEP_FN mask step_markets(const Tile *t) {
    const mask upper = is_positive(POINT(t, P_UPPER));
    const real tolerance = POINT(t, P_TOLERANCE);
    const bool moves_prices = option(t->job, PARAM_IMPACT) != IMPACT_NONE;
    real moved = splat(0);
    /* In a loop of their own, the exponentials of several markets overlap. */
    FOR_SHARE (t, m, 0, moves_prices ? t->markets : 0)
        MARKET(t, M_NEXT_FALL, m) = quantity_sold(t, m);
    FOR_MARKETS (t, m) {
        const real fall = MARKET(t, M_FALL, m), found = fall_from(t, m, MARKET(t, M_NEXT_FALL, m));
        const real next = choose(upper, smaller(found, fall), larger(found, fall));
        MARKET(t, M_NEXT_FALL, m) = next;
        moved += count_if(
            less(larger(tolerance * MARKET(t, M_PRICE, m), constant(LEAST_TOLERANCE) * next), magnitude(next - fall)));
    }
    return is_positive(team_sum(t, moved));
}

/* Points that go on take the new state. Those that restart take the calm one, and the rest keep theirs. */
STEP_FN void advance(const Tile *t, mask going_on, mask restarting, mask new_failures) {
    const real none = splat(0);
    FOR_SHARE (t, i, 0, any_lane(new_failures) ? t->banks : 0)
        set_failed(t, i, choose(going_on, BANK(t, B_FAILS, i), choose(restarting, none, BANK(t, B_FAILED, i))));
    FOR_MARKETS (t, m) {
        const real fall = MARKET(t, M_FALL, m);
        if (any_lane(restarting))
            MARKET(t, M_UPPER_FALL, m) = choose(restarting, fall, MARKET(t, M_UPPER_FALL, m));
        set_fall(t, m, choose(going_on, MARKET(t, M_NEXT_FALL, m), choose(restarting, none, fall)));
    }
}

LANE_FN void keep_upper(const Tile *t, mask where, const Census *census) {
    emit_upper(t, where, census->defaults, census->lost);
    set_point(t, P_UPPER_DEFAULTS, choose(where, census->defaults, POINT(t, P_UPPER_DEFAULTS)));
    set_point(t, P_UPPER_WEAK, choose(where, census->weak, POINT(t, P_UPPER_WEAK)));
    set_point(t, P_UPPER, choose(where, splat(0), POINT(t, P_UPPER)));
}

/* Weak banks only grow in number, or only shrink, so their count shows whether any run has changed. */
LANE_FN void program_close(const Tile *t) {
    const mask live = is_positive(POINT(t, ROW_LIVE));
    if (has_loans(t) && team_any(t, is_positive(POINT(t, P_NEW_FAILURES))))
        sum_over_loans(t);
    const Census census = step_banks(t);
    const real steps = POINT(t, P_STEPS),
               new_runs = only(is_positive(steps), magnitude(census.weak - POINT(t, P_WEAK)));
    const mask unsettled = both(live, either(step_markets(t), is_positive(census.changed + new_runs)));
    const mask going_on = both(unsettled, less(steps + 1, POINT(t, P_MAX_ITERATIONS)));
    const mask restarting = unless(both(live, is_positive(POINT(t, P_UPPER))), going_on);
    if (in_mixed_precision(t))
        needs_double_if(t, less(splat(TRUSTED_STEPS), steps));
    if (team_any(t, restarting))
        keep_upper(t, restarting, &census);
    const mask new_failures = either(restarting, both(going_on, is_positive(census.changed)));
    advance(t, going_on, restarting, new_failures);
    set_point(t, P_STATUS, choose(unless(unsettled, going_on), splat(POINT_NOT_CONVERGED), POINT(t, P_STATUS)));
    set_point(t, P_NEW_FAILURES, count_if(new_failures));
    set_point(t, P_WEAK, census.weak);
    set_point(t, P_STEPS, only(going_on, steps + 1));
    set_point(t, ROW_LIVE, count_if(either(going_on, restarting)));
}
