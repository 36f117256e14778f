/* The parts that are about the banks: the shock, their capital and limits, and how long to iterate on them. */
#include "host/core/models/parts.h"

const Term shared_terms[] = {
    {"shock", "Initial shock (%)"},
    {"extra_capital", "Extra capital (% of assets)"},
    {"max_leverage", "Leverage limit"},
    {"tolerance", "Tolerance"},
    {"max_iterations", "Most iterations"},
    {"max_rounds", "Most rounds"},
    {"recovery", "Recovery rate (%)"},
    {"price_floor", "Price floor (%)"},
    {"shortfall", "Implementation shortfall (%)"},
    {"horizon", "Liquidation horizon (days)"},
    {"depth", "Market depth (× the estimate)"},
    {"initial_loss", "Initial loss"},
    {"fire_sale_loss", "Fire-sale loss"},
    {"interbank_loss", "Loss on loans to banks"},
    {"equity_loss_share", "Equity lost (%)"},
    {"defaults", "Failed banks"},
    {"sold", "Securities sold"},
    {"sellers", "Banks that sell"},
    {"rounds", "Rounds"},
    {"price", "Price (% of the first)"},
    {"equity_before", "Equity before"},
    {"equity_after", "Equity after"},
    {"leverage_before", "Leverage before"},
    {"leverage_after", "Leverage after"},
    {0},
};

static const Parameter shock_parameters[] = {
    {"shock", PARAM_SHOCK, 1, 0, INFINITY, 0, "size of the shock, times each scenario weight"},
    {0},
};

const Part shock_part = {shock_parameters};

static void check_capital(const Review *review) {
    if (!(total_equity(review->system) > 0))
        problem("%s: no bank has any equity, so there is nothing to lose",
                system_place(review->scope, review->system, "banks.csv", 0));
}

static const Parameter capital_parameters[] = {
    {"extra_capital", PARAM_EXTRA_CAPITAL, 0, -1, 1, BY_BANK | MINOR,
     "share of each bank's total assets added to its equity"},
    {0},
};

const Part capital_part = {capital_parameters, check_capital};

static void check_solvent(const Review *review) {
    const System *system = review->system;
    for (int i = 0; i < system->bank_count; i++)
        if (system->banks[i].equity <= 0)
            problem("%s: bank '%s' has equity %g, and model %s needs it to be positive",
                    system_place(review->scope, system, "banks.csv", system->banks[i].line), system->bank_ids.items[i],
                    system->banks[i].equity, review->model->name);
}

const Part solvent_part = {NULL, check_solvent};

static const Parameter leverage_parameters[] = {
    {"max_leverage", PARAM_MAX_LEVERAGE, 33, 1, INFINITY, BY_BANK, "assets over equity above which a bank sells"},
    {0},
};

static void check_leverage(const Review *review) {
    const System *system = review->system;
    const Span *limit = &review->factors[PARAM_MAX_LEVERAGE], *extra = &review->spans[PARAM_EXTRA_CAPITAL];
    const double *assets = total_assets(review->scope, system), *factors = review->by_bank[PARAM_MAX_LEVERAGE];
    Names over = {0};
    if (review->spans[PARAM_MAX_LEVERAGE].most < 7)
        warn("%s: max_leverage is total assets over equity, so %g is very strict; a leverage ratio of 3%% is a "
             "max_leverage of 33",
             limit->place, review->spans[PARAM_MAX_LEVERAGE].most);
    for (int i = 0; i < system->bank_count; i++) {
        const double equity = system->banks[i].equity + fmax(extra->most, 0) * assets[i];
        const bool can_sell = system->securities.start[i] < system->securities.start[i + 1];
        if (can_sell && equity > 0 && assets[i] > limit->most * (factors ? factors[i] : 1) * equity * (1 + 1e-9))
            names_add(review->scope, &over, system->bank_ids.items[i]);
    }
    if (over.count)
        warn("%s: leverage is above max_leverage before any shock for %s; such a bank sells even at a shock of zero",
             system_place(review->scope, system, "banks.csv",
                          system->banks[names_find(&system->bank_ids, *over.items)].line),
             names_quoted(review->scope, &over, 5));
}

const Part leverage_part = {leverage_parameters, check_leverage};

static const Parameter iteration_parameters[] = {
    {"tolerance", PARAM_TOLERANCE, 1e-10, 0, 1, ABOVE_LEAST | MINOR, "the largest step at which the iteration stops"},
    {"max_iterations", PARAM_MAX_ITERATIONS, 10000, 1, MOST_REPEATS, WHOLE | MINOR,
     "iterations before a point is not-converged"},
    {0},
};

const Part iteration_part = {iteration_parameters};
