/* The parameter groups about the banks: the shock, their capital and limits, and how long to iterate on them. */
#include "host/core/models/groups.h"

const Term shared_terms[] = {
    {"shock", "Initial shock (%)"},
    {"extra_capital", "Extra capital (% of assets)"},
    {"max_leverage", "Leverage limit"},
    {"max_iterations", "Most iterations"},
    {"max_rounds", "Most rounds"},
    {"recovery", "Recovery rate (%)"},
    {"price_floor", "Price floor (%)"},
    {"shortfall", "Implementation shortfall (%)"},
    {"horizon", "Liquidation horizon (days)"},
    {"depth", "Market depth (× the estimate)"},
    {"fire_sale_loss", "Fire-sale loss"},
    {"interbank_loss", "Loss on loans to banks"},
    {"equity_loss_share", "Equity lost (%)"},
    {"defaults", "Failed banks"},
    {"sold", "Securities sold"},
    {"sellers", "Banks that sell"},
    {"price", "Price (% of the first)"},
    {"equity_loss_share_upper", "Equity lost, at worst (%)"},
    {"defaults_upper", "Failed banks, at worst"},
    {"equity_after_upper", "Equity after, at worst"},
    {"discount", "Discount (%)"},
    {"discount_upper", "Discount, at worst (%)"},
    {0},
};

static const Parameter shock_parameters[] = {
    {"shock", PARAM_SHOCK, 1, -INFINITY, INFINITY, DRAWN_FROM_ZERO, "size of the shock, times each scenario weight"},
    {0},
};

static void check_shock(const CheckContext *context) {
    const Span *shock = &context->spans[PARAM_SHOCK];
    if (shock->place && context->spans[PARAM_SCENARIO].most < 0)
        warn("%s: shock changes nothing without a scenario", shock->place);
    if (shock->least < 0)
        warn("%s: a negative shock is a gain; a loss of %g%% is a shock of %g", shock->place, -100 * shock->least,
             -shock->least);
}

const ParameterGroup shock_group = {shock_parameters, check_shock, .aliases = ALIASES(SHOCK_ALIASES)};

static void check_capital(const CheckContext *context) {
    if (!(total_equity(context->system) > 0))
        problem("%s: no bank has any equity, so there is nothing to lose",
                system_place(context->arena, context->system, "banks.csv", 0));
}

static const Parameter capital_parameters[] = {
    {"extra_capital", PARAM_EXTRA_CAPITAL, 0, -1, 1, BY_BANK | MINOR,
     "share of each bank's total assets added to its equity"},
    {0},
};

const ParameterGroup capital_group = {capital_parameters, check_capital};

static void check_solvent(const CheckContext *context) {
    const System *system = context->system;
    for (int i = 0; i < system->bank_count; i++)
        if (system->equity[i] <= 0)
            problem("%s: bank '%s' has equity %g, and model %s needs it to be positive",
                    bank_place(context->arena, system, i), bank_name(system, i), system->equity[i],
                    context->model->name);
}

const ParameterGroup solvent_group = {NULL, check_solvent};

static const Parameter leverage_parameters[] = {
    {"max_leverage", PARAM_MAX_LEVERAGE, 33, 1, INFINITY, BY_BANK, "assets over equity above which a bank sells"},
    {0},
};

static void check_leverage(const CheckContext *context) {
    const Span *limit = &context->spans[PARAM_MAX_LEVERAGE];
    if (limit->most < 7)
        warn("%s: max_leverage is total assets over equity, so %g is very strict; a leverage ratio of 3%% is a "
             "max_leverage of 33",
             limit->place, limit->most);
}

Names banks_above_limit(Arena *arena, const System *system, double limit, const double *factors, double extra_capital,
                        int *first) {
    const double *assets = total_assets(arena, system);
    Names over = {0};
    for (int i = 0; i < system->bank_count; i++) {
        const double equity = system->equity[i] + fmax(extra_capital, 0) * assets[i];
        const bool can_sell = system->securities.start[i] < system->securities.start[i + 1];
        if (can_sell && equity > 0 && assets[i] > limit * (factors ? factors[i] : 1) * equity * (1 + 1e-9)) {
            *first = over.count ? *first : i;
            names_add(arena, &over, bank_name(system, i));
        }
    }
    return over;
}

void warn_of_opening_breach(const CheckContext *context, const char *remedy) {
    int first = 0;
    const Names over =
        banks_above_limit(context->arena, context->system, context->factors[PARAM_MAX_LEVERAGE].most,
                          context->by_bank[PARAM_MAX_LEVERAGE], context->spans[PARAM_EXTRA_CAPITAL].most, &first);
    if (over.count)
        warn("%s: leverage is above max_leverage before any shock for %s; such a bank sells even at a shock of zero%s",
             bank_place(context->arena, context->system, first), names_quoted(context->arena, &over, 5), remedy);
}

const ParameterGroup leverage_group = {
    leverage_parameters, check_leverage,
    .aliases =
        ALIASES({"max_leverage", WORDS("leverage_ratio", "min_leverage_ratio"), ", which is 1 over the leverage ratio"},
                {"max_leverage", WORDS("leverage", "lambda", "lambda_max", "leverage_limit", "leverage_cap")})};

static const Parameter iteration_parameters[] = {
    {"tolerance", PARAM_TOLERANCE, 1e-10, 0, 1, ABOVE_LEAST | MINOR, "the largest step at which the iteration stops"},
    {"max_iterations", PARAM_MAX_ITERATIONS, 10000, 1, MOST_REPEATS, WHOLE | MINOR,
     "iterations before a point is not-converged"},
    {0},
};

const ParameterGroup iteration_group = {
    iteration_parameters, .aliases = ALIASES({"max_iterations", WORDS("max_iter", "maxit", "max_it", "iterations")},
                                             {"tolerance", WORDS("tol", "abs_tol")})};
