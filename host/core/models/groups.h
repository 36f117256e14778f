/* The parameter groups and the columns that several models share. */
#pragma once

#include "host/core/models/model.h"

#define GROUPS(...) LIST(ParameterGroup *const, __VA_ARGS__)

enum { MOST_REPEATS = 10000000 };

/* In banks.c. A model takes either extra capital, or only solvent banks. */
extern const ParameterGroup shock_group, capital_group, solvent_group, leverage_group, iteration_group;
/* In markets.c: the factor on all depths; and the depths themselves, from the system. */
extern const ParameterGroup depth_group, calibration_group;
/* In accounts.c, for a model that has `channels`. */
extern const ParameterGroup account_group;
/* In arrangement.c: allocations and networks; or networks alone. */
extern const ParameterGroup arrangement_group, network_group;

#define ALIASES(...) ((const Alias[]){__VA_ARGS__, {0}})
/* Of parameters that models in different files have. */
// clang-format off
#define SHOCK_ALIASES {"shock", WORDS("haircut", "loss", "loss_rate", "epsilon", "shock_size", "stress", "severity")}
#define RECOVERY_ALIASES {"recovery", WORDS("lgd", "loss_given_default"), ", which is 1 less the loss given default"}, \
    {"recovery", WORDS("recovery_rate", "rr", "r", "rho", "alpha")}
#define HORIZON_ALIASES {"horizon", WORDS("tau", "days", "liquidation_horizon")}
#define SALE_ALIASES {"price_floor", WORDS("floor", "b")}, {"max_rounds", WORDS("rounds")}

#define INITIAL_LOSS(at) {"initial_loss", at, MONEY, "loss from the shock alone"}
#define INCOME(at, upstream) {"income", at, MONEY, "earned over the path so far", upstream, .when = WITH_PATH}
#define EQUITY_LOSS_SHARE(at) {"equity_loss_share", at, RATIO, "share of all equity lost"}
#define DEFAULTS(at) {"defaults", at, COUNT, "banks that have failed"}
#define BALANCE_COLUMNS {"equity_before", BANK_EQUITY_BEFORE, MONEY}, {"equity_after", BANK_EQUITY_AFTER, MONEY}, \
    {"leverage_before", BANK_LEVERAGE_BEFORE, RATIO}
// clang-format on
extern const Column sold_asset_columns[];

/* The names of those that have securities and are above the limit, times their own factors, before any shock. */
Names banks_above_limit(Arena *arena, const System *system, double limit, const double *factors, double extra_capital,
                        int *first);
/* Of banks that are above max_leverage before any shock. `remedy` ends the warning. */
void warn_of_opening_breach(const CheckContext *context, const char *remedy);
/* Under the values of the calibration group and each market's own factor, but before the common factor `depth`. */
double *prepared_depths(const Preparation *preparation);
