/* The markdown 1 - V on a claim against a bank, under each valuation. */
#pragma once

#include "kernels/common/program.h"

typedef struct {
    real equity, debt, inverse_debt;
    /* Under merton and black-cox, the volatility of assets s. Otherwise the equity below which a claim loses value:
     * the largest further loss M, or, where a claim is safe until the bank fails, the equity at which it does. */
    real spread, inverse_spread;
} Debtor;

/* A spread of zero has an inverse of HUGE_REAL, which turns each ramp below into the step that is its limit. */
LANE_FN real inverse_spread(real spread) {
    return 1 / larger(spread, constant(TINY_REAL));
}

LANE_FN real uniform_markdown(const Debtor *bank, real recovery) {
    const real exposed = bank->spread - bank->equity;
    const real defaults = clamp_share(exposed * bank->inverse_spread);
    const real pays_nothing = clamp_share((exposed - bank->debt) * bank->inverse_spread);
    const real mean_shortfall = exposed - constant(0.5) * bank->spread * (defaults + pays_nothing);
    const real mean_payout = clamp_share(1 - mean_shortfall * bank->inverse_debt);
    return defaults - recovery * (defaults - pays_nothing) * mean_payout;
}

LANE_FN real furfine_markdown(const Debtor *bank, real recovery) {
    return only(less(bank->equity, bank->spread), 1 - recovery);
}

/* `recovered` is what a failed bank's assets fetch, less the debt that ranks before this claim. */
LANE_FN real rogers_veraart_markdown(const Debtor *bank, real recovered) {
    return only(less(bank->equity, bank->spread), 1 - clamp_share(recovered * bank->inverse_debt));
}

/* F(level, +) and F(level, -): the chance that assets end below a level, and their mean share there. */
typedef struct {
    real chance, assets;
} Tail;

LANE_FN Tail tail_below(const Debtor *bank, real assets, real level) {
    const real relative =
        smaller(larger(level / larger(assets, constant(TINY_REAL)), constant(TINY_REAL)), constant(HUGE_REAL));
    const real distance = logarithm(relative) * bank->inverse_spread, drift = constant(0.5) * bank->spread;
    const Tail tail = {only(is_positive(level), normal_cdf(distance + drift)),
                       only(is_positive(level), normal_cdf(distance - drift))};
    return tail;
}

LANE_FN real merton_markdown(const Debtor *bank, real assets, real recovery) {
    const real barrier = assets - bank->equity;
    const Tail defaults = tail_below(bank, assets, barrier), ruin = tail_below(bank, assets, barrier - bank->debt);
    const real paid = (1 - barrier * bank->inverse_debt) * (defaults.chance - ruin.chance) +
                      assets * bank->inverse_debt * (defaults.assets - ruin.assets);
    return defaults.chance - recovery * smaller(positive_part(paid), defaults.chance);
}

LANE_FN real black_cox_markdown(const Debtor *bank, real assets, real recovery) {
    const real barrier = assets - bank->equity;
    const Tail defaults = tail_below(bank, assets, barrier);
    const real touches = clamp_share(defaults.chance + ratio(assets, barrier) * defaults.assets);
    return (1 - recovery) * choose(is_positive(bank->equity), touches, splat(1));
}
