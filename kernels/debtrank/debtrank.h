/* DebtRank: distress passes from borrowers to their lenders, once or again and again. */
#pragma once

#define PROGRAM_PRODUCTS 1
#define PROGRAM_COMPACTS_LANES

#include "kernels/debtrank/columns.h"

enum { P_RECOVERY = OWN_POINT_ROW, P_TOLERANCE, P_ITERATIONS_LEFT, P_MOVED, P_STATUS, POINT_ROWS };
/* B_PASSED is the distress that a bank passes on in this step, less what is recovered; B_HIT is its lenders' loss. */
enum { B_INITIAL_LOSS, B_FIRST_DISTRESS, B_DISTRESS, B_INVERSE_EQUITY, B_PASSED, B_HIT, BANK_ROWS };

#include "kernels/common/shock.h"

#define F32_DISTRESS_ERROR 2e-5
#define F32_SETTLED_SHARE 1e-4
enum { TRUSTED_ITERATIONS = 60 };

SHARED_FN int program_rows(const Job *job) {
    return bank_row(job->system.banks, BANK_ROWS);
}

SHARED_FN Product program_product(const Job *job, UNUSED int step) {
    const Product product = {MATRIX_LOANS, bank_row(job->system.banks, B_PASSED), bank_row(job->system.banks, B_HIT)};
    return product;
}

LANE_FN real unrecovered(const Tile *t, int i) {
    return 1 - POINT(t, P_RECOVERY) * bank_factor(t, PARAM_RECOVERY, i);
}

LANE_FN bool passes_once(const Tile *t) {
    return option(t->job, PARAM_PROPAGATION) == PROPAGATION_ONCE;
}

LANE_FN void program_begin(const Tile *t) {
    const real shock = parameter(t, PARAM_SHOCK);
    load_parameter(t, P_RECOVERY, PARAM_RECOVERY);
    set_point(t, P_ITERATIONS_LEFT, passes_once(t) ? splat((scalar)t->banks + 1) : parameter(t, PARAM_MAX_ITERATIONS));
    set_point(t, P_TOLERANCE, larger(parameter(t, PARAM_TOLERANCE), constant(LEAST_TOLERANCE)));
    set_point(t, P_MOVED, splat(0));
    set_point(t, P_STATUS, splat(POINT_OK));
    set_point(t, ROW_NEEDS_DOUBLE, splat(0));
    load_bank_shock(t, B_INITIAL_LOSS);
    FOR_BANKS (t, i) {
        const BankShock hit = bank_shock(t, B_INITIAL_LOSS, i, shock);
        const real distress = choose(is_positive(hit.equity), clamp_share(whole_loss(hit) / hit.equity), splat(1));
        BANK(t, B_INITIAL_LOSS, i) = whole_loss(hit);
        BANK(t, B_FIRST_DISTRESS, i) = BANK(t, B_DISTRESS, i) = distress;
        BANK(t, B_INVERSE_EQUITY, i) = ratio(splat(1), hit.equity);
        BANK(t, B_PASSED, i) = distress * unrecovered(t, i);
    }
    set_point(t, ROW_LIVE, splat(1));
}

/* A bank passes its distress on in the step after it first has any. */
LANE_FN mask pass_once(const Tile *t, int i) {
    const real before = BANK(t, B_DISTRESS, i),
               after = smaller(before + BANK(t, B_HIT, i) * BANK(t, B_INVERSE_EQUITY, i), splat(1));
    const mask fresh = unless(is_positive(after), is_positive(before));
    BANK(t, B_DISTRESS, i) = after;
    BANK(t, B_PASSED, i) = only(fresh, after * unrecovered(t, i));
    return fresh;
}

LANE_FN mask pass_again(const Tile *t, int i) {
    const real before = BANK(t, B_DISTRESS, i),
               whole = BANK(t, B_FIRST_DISTRESS, i) + BANK(t, B_HIT, i) * BANK(t, B_INVERSE_EQUITY, i);
    const real after = larger(before, POINT(t, ROW_LIVE) * smaller(whole, splat(1)));
    BANK(t, B_DISTRESS, i) = after;
    BANK(t, B_PASSED, i) = after * unrecovered(t, i);
    return less(POINT(t, P_TOLERANCE), after - before);
}

LANE_FN void program_update(const Tile *t, UNUSED int step, int first, int last) {
    real moved = splat(0);
    FOR_SHARE (t, i, first, last)
        moved += count_if(passes_once(t) ? pass_once(t, i) : pass_again(t, i));
    raise_flag(t, P_MOVED, is_positive(moved));
}

LANE_FN void program_close(const Tile *t) {
    const real moved = POINT(t, P_MOVED), left = POINT(t, P_ITERATIONS_LEFT) - POINT(t, ROW_LIVE);
    const real live = only(is_positive(left), moved);
    set_point(t, P_STATUS, POINT(t, P_STATUS) + moved - live);
    set_point(t, ROW_LIVE, live);
    set_point(t, P_ITERATIONS_LEFT, left);
    set_point(t, P_MOVED, splat(0));
}

LANE_FN real importance(const Tile *t, int i) {
    switch (option(t->job, PARAM_IMPORTANCE)) {
    case IMPORTANCE_EQUITY:
        return first_equity(t, i);
    case IMPORTANCE_ASSETS:
        return total_assets(t, i);
    case IMPORTANCE_INTERBANK:
        return given(t, ARRAY_LENT, i);
    default:
        return bank_factor(t, PARAM_IMPORTANCE, i);
    }
}

COLD_FN void emit_banks(const Tile *t, real all_importance) {
    FOR_BANKS (t, i) {
        const int at = table_row(t, TABLE_BANKS, i, DEBTRANK_BANK_FIELDS);
        emit(t, at + DEBTRANK_BANK_INITIAL_LOSS, BANK(t, B_INITIAL_LOSS, i));
        emit(t, at + DEBTRANK_BANK_INITIAL_DISTRESS, BANK(t, B_FIRST_DISTRESS, i));
        emit(t, at + DEBTRANK_BANK_DISTRESS, BANK(t, B_DISTRESS, i));
        emit(t, at + DEBTRANK_BANK_IMPORTANCE,
             or_undefined(is_positive(all_importance), importance(t, i) / all_importance));
    }
}

/* In single precision, distress that rounds to 1 cannot be told from distress that was capped there. */
LANE_FN void flag_if_near_failure(const Tile *t, int i) {
    const real distress = BANK(t, B_DISTRESS, i), shocked = BANK(t, B_INITIAL_LOSS, i) * BANK(t, B_INVERSE_EQUITY, i);
    const real uncapped = shocked + BANK(t, B_HIT, i) * BANK(t, B_INVERSE_EQUITY, i),
               margin = constant(F32_DISTRESS_ERROR);
    needs_double_if(
        t, either(is_near(uncapped, splat(1), margin), both(less(1 - margin, distress), less(distress, splat(1)))));
}

/* Steps below the tolerance may still be large beside the distress itself, and then they may be growing. */
COLD_FN void flag_if_unsettled(const Tile *t) {
    FOR_BANKS (t, i) {
        const real hit = row_dot(t, MATRIX_LOANS, i, bank_row(t->banks, B_PASSED)), distress = BANK(t, B_DISTRESS, i);
        const real next = smaller(BANK(t, B_FIRST_DISTRESS, i) + hit * BANK(t, B_INVERSE_EQUITY, i), splat(1));
        needs_double_if(t, less(constant(F32_SETTLED_SHARE) * distress, next - distress));
    }
}

LANE_FN void program_finish(const Tile *t) {
    real loss = splat(0), weight = loss, first = loss, added = loss, lost = loss, equity = loss, defaults = loss;
    FOR_BANKS (t, i) {
        const real distress = BANK(t, B_DISTRESS, i), own = importance(t, i);
        loss += BANK(t, B_INITIAL_LOSS, i);
        weight += own;
        first += own * BANK(t, B_FIRST_DISTRESS, i);
        added += own * (distress - BANK(t, B_FIRST_DISTRESS, i));
        lost += first_equity(t, i) * distress;
        equity += first_equity(t, i);
        defaults += count_if(has_failed(1 - distress, splat(1)));
        if (in_mixed_precision(t))
            flag_if_near_failure(t, i);
    }
    weight = team_sum(t, weight);
    if (in_mixed_precision(t) && !passes_once(t)) {
        flag_if_unsettled(t);
        needs_double_if(
            t, less(splat(TRUSTED_ITERATIONS), parameter(t, PARAM_MAX_ITERATIONS) - POINT(t, P_ITERATIONS_LEFT)));
    }
    emit_status(t, POINT(t, P_STATUS));
    emit_once(t, DEBTRANK_INITIAL_LOSS, team_sum(t, loss));
    emit_once(t, DEBTRANK_INITIAL_DISTRESS, or_undefined(is_positive(weight), team_sum(t, first) / weight));
    emit_once(t, DEBTRANK_ADDED_DISTRESS, or_undefined(is_positive(weight), team_sum(t, added) / weight));
    emit_once(t, DEBTRANK_EQUITY_LOSS_SHARE, share_of_equity(t, lost, equity));
    emit_once(t, DEBTRANK_DEFAULTS, team_sum(t, defaults));
    if (wants(t, TABLE_BANKS))
        emit_banks(t, weight);
}
