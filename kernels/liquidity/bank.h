/* One bank's part in a step: its losses, what it must pay, and how it raises that. docs/models/liquidity.md has the
 * equations. */
#pragma once

#include "kernels/liquidity/state.h"

/* How far single precision may be off in a bank's amounts, as a share of their sizes. */
#define F32_AMOUNT_ERROR 2e-5
/* A gap below this share of a bank's assets is rounding. */
#define LEAST_GAP 1e-12

typedef struct {
    real fire_sale_loss, fall_at_cost;
    real lost, left; /* what is booked before it sells anything held at cost, and its equity after that */
    real in_securities, in_loans, marked_equity;
} Losses;

/* How a bank meets a need beyond its cash. */
typedef struct {
    real line, line_at_cost;       /* what it can borrow against each kind of security */
    real unmet[4];                 /* after borrowing, then after each kind of sale; below 0 if it has room to spare */
    real share, at_cost, of_loans; /* the shares that it sells for this */
    real discount;                 /* that it gives on those loans */
} Funding;

typedef struct {
    Losses losses;
    Funding funding;
    mask weak, failed;
    real run, outflow, need, over_limit, share_sold, hidden, realised, equity;
} Response;

/* The share of `have` that covers `need`, up to all of it. */
LANE_FN real share_for(real need, real have) {
    return only(is_positive(need), need / larger(need, have));
}

LANE_FN Losses losses_of(const Tile *t, int i) {
    Losses own;
    own.fire_sale_loss = over_markets(t, MATRIX_AT_MARKET, i, M_FALL);
    own.fall_at_cost = over_markets(t, MATRIX_AT_COST, i, M_FALL);
    own.lost =
        BANK(t, B_INITIAL_LOSS, i) + own.fire_sale_loss + (has_loans(t) ? BANK(t, B_INTERBANK_LOSS, i) : splat(0));
    own.in_securities = has_cells(t, MATRIX_AT_COST, i)
                            ? positive_part(BANK(t, B_HIDDEN_IN_SECURITIES, i) + own.fall_at_cost)
                            : splat(0);
    own.in_loans = BANK(t, B_HIDDEN_IN_LOANS, i);
    own.left = first_equity(t, i) - own.lost;
    own.marked_equity = own.left - own.in_securities - own.in_loans;
    return own;
}

LANE_FN real worth_at_market(const Tile *t, int i, const Losses *losses) {
    return positive_part(BANK(t, B_AT_MARKET, i) - losses->fire_sale_loss);
}

/* What it can borrow against the securities of a matrix, which are worth `worth`. */
LANE_FN real credit_line(const Tile *t, int matrix, int i, real worth) {
    return differs_by_bank(t->job, PARAM_ADVANCE_RATE) ? over_markets(t, matrix, i, M_LENDABLE)
                                                       : POINT(t, P_ADVANCE_RATE) * worth;
}

LANE_FN real outflow_of(const Tile *t, int i, real run) {
    real outflow = run * given(t, ARRAY_RUNNABLE, i) + given(t, ARRAY_OUTFLOW, i);
    if (has_cells(t, MATRIX_MARGINED, i))
        outflow += positive_part(BANK(t, B_MARGIN, i) + over_markets(t, MATRIX_MARGINED, i, M_FALL));
    if (has_loans(t))
        outflow += own_value(t, P_WITHDRAWAL, PARAM_WITHDRAWAL, i) * BANK(t, B_OWED_TO_FAILED, i);
    return outflow;
}

/* `need` is below 0 for a bank with cash to spare. */
LANE_FN Funding funding_of(const Tile *t, int i, const Losses *losses, real need) {
    const real none = splat(0);
    Funding own = {none, none, {need, need, need, need}, none, none, none, none};
    if (!any_lane(is_positive(need)))
        return own;
    const real at_market = worth_at_market(t, i, losses),
               at_cost =
                   has_cells(t, MATRIX_AT_COST, i) ? positive_part(BANK(t, B_AT_COST, i) - losses->fall_at_cost) : none;
    own.line = credit_line(t, MATRIX_AT_MARKET, i, at_market);
    own.line_at_cost = credit_line(t, MATRIX_AT_COST, i, at_cost);
    const real saleable = own_value(t, P_SALEABLE, PARAM_SALEABLE, i);
    const real from_market = positive_part(at_market - own.line), from_cost = positive_part(at_cost - own.line_at_cost),
               from_loans =
                   saleable * (1 - own_value(t, P_LOAN_DISCOUNT, PARAM_LOAN_DISCOUNT, i)) * BANK(t, B_LOANS, i);
    own.unmet[0] = need - own.line - own.line_at_cost;
    own.unmet[1] = own.unmet[0] - from_market;
    own.unmet[2] = own.unmet[1] - from_cost;
    own.unmet[3] = own.unmet[2] - from_loans;
    own.share = share_for(own.unmet[0], from_market);
    own.at_cost = share_for(own.unmet[1], from_cost);
    own.of_loans = saleable * share_for(own.unmet[2], from_loans);
    own.discount = own_value(t, P_LOAN_DISCOUNT, PARAM_LOAN_DISCOUNT, i) * own.of_loans * BANK(t, B_LOANS, i);
    return own;
}

LANE_FN bool has_limit(const Tile *t) {
    return t->job->sources[PARAM_MAX_LEVERAGE].at || !isnan(t->job->sources[PARAM_MAX_LEVERAGE].rounded);
}

/* The share of its securities at market that it sells: for cash and redemptions, for its limit, or on failing. */
LANE_FN void decide_sales(const Tile *t, int i, Response *own) {
    const real redeemed = given(t, ARRAY_FLOW_SENSITIVITY, i) * own->losses.lost;
    real share = own->funding.share;
    if (any_lane(is_positive(redeemed)))
        share = smaller(share + share_for(redeemed, given(t, ARRAY_AT_MARKET, i)), splat(1));
    own->over_limit = splat((scalar)NAN);
    if (has_limit(t)) {
        const real limit = own_value(t, P_MAX_LEVERAGE, PARAM_MAX_LEVERAGE, i) * constant(1 + 1e-12),
                   left = own->losses.left, book = worth_at_market(t, i, &own->losses);
        own->over_limit = BANK(t, B_OTHER_ASSETS, i) + book - limit * left;
        share = choose(unless(is_positive(limit), is_positive(left)), splat(1),
                       larger(share, share_for(own->over_limit, book)));
    }
    own->share_sold = larger(share, BANK(t, B_FAILED, i));
}

LANE_FN Response respond(const Tile *t, int i) {
    const real run = own_value(t, P_RUN, PARAM_RUN, i), stressed = own_value(t, P_STRESSED_RUN, PARAM_STRESSED_RUN, i);
    const real trigger = own_value(t, P_RUN_TRIGGER, PARAM_RUN_TRIGGER, i) * total_assets(t, i);
    Response own;
    own.losses = losses_of(t, i);
    own.weak =
        both(either(is_positive(BANK(t, B_FAILED, i)), less(own.losses.marked_equity, trigger)), less(run, stressed));
    own.run = choose(own.weak, stressed, run);
    own.outflow = outflow_of(t, i, own.run);
    own.need = own.outflow - given(t, ARRAY_CASH, i);
    own.funding = funding_of(t, i, &own.losses, own.need);
    decide_sales(t, i, &own);
    const real sold_off = own.funding.at_cost * own.losses.in_securities + own.funding.of_loans * own.losses.in_loans;
    const real unsold =
        (1 - own.funding.at_cost) * own.losses.in_securities + (1 - own.funding.of_loans) * own.losses.in_loans;
    own.hidden = (1 - POINT(t, P_RECOGNITION)) * unsold;
    own.realised = sold_off + POINT(t, P_RECOGNITION) * unsold + own.funding.discount;
    own.equity = own.losses.left - own.realised;
    own.failed = either(has_failed(own.equity, first_equity(t, i)),
                        less(constant(LEAST_GAP) * total_assets(t, i), own.funding.unmet[3]));
    return own;
}

/* Whether single precision may have put it on the wrong side of failing, of being weak, or of starting to sell. */
LANE_FN mask is_on_an_edge(const Tile *t, int i, const Response *own) {
    const real error = constant(F32_AMOUNT_ERROR), none = splat(0), assets = total_assets(t, i);
    const real booked = error * (first_equity(t, i) + magnitude(BANK(t, B_INITIAL_LOSS, i)) +
                                 own->losses.in_securities + own->losses.in_loans + own->realised),
               paid = error * own->outflow;
    const real discount = own_value(t, P_LOAN_DISCOUNT, PARAM_LOAN_DISCOUNT, i);
    const real from_sales = only(less(-paid, own->funding.unmet[1]), paid / (1 - discount));
    mask edge = either(is_near(own->equity, none, booked + from_sales), is_near(own->need, none, paid));
    edge = either(
        edge, is_near(own->losses.marked_equity, own_value(t, P_RUN_TRIGGER, PARAM_RUN_TRIGGER, i) * assets, booked));
    FOR_EACH_OF (stage, 4)
        edge = either(edge, is_near(own->funding.unmet[stage], none, paid));
    return either(edge, is_near(own->over_limit, none, error * assets));
}
