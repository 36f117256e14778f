/* The parts and the columns that several models share. */
#pragma once

#include "host/core/models/model.h"

#define PARTS(...) LIST(Part *const, __VA_ARGS__)

enum { MOST_REPEATS = 10000000 };

/* In banks.c. A model takes either extra capital, or only solvent banks. */
extern const Part shock_part, capital_part, solvent_part, leverage_part, iteration_part;
/* In markets.c: the factor on all depths; and the depths themselves, from the system. */
extern const Part depth_part, calibration_part;
/* In arrangement.c: allocations and networks. */
extern const Part arrangement_part;

#define INITIAL_LOSS(at)                                                                                               \
    { "initial_loss", at, MONEY, "loss from the shock alone" }
#define EQUITY_LOSS_SHARE(at)                                                                                          \
    { "equity_loss_share", at, RATIO, "share of all equity lost" }
#define DEFAULTS(at)                                                                                                   \
    { "defaults", at, COUNT, "banks that have failed" }

/* Notes a problem for each market whose column, a member of Asset, is absent. `user` is who needs it. */
void require_market_column(const Review *review, const char *user, const char *column, size_t member);
/* Under the values of the calibration part, but before the factor `depth`. */
double *prepared_depths(const Preparation *preparation);
