/* Parameters and column descriptions that several models share. */
#pragma once

#include "host/models/model.h"

#define LIST(type, ...) ((const type[]){__VA_ARGS__, 0})
#define WORDS(...) LIST(char *const, __VA_ARGS__)
#define GROUPS(...) LIST(Parameter *const, __VA_ARGS__)

enum { MOST_REPEATS = 10000000 };

extern const Parameter shock_parameters[], depth_parameters[], calibration_parameters[], leverage_parameters[],
    iteration_parameters[], layout_parameters[], cascade_parameters[];

#define INITIAL_LOSS(at)                                                                                               \
    { "initial_loss", at, MONEY, "loss from the shock alone" }
#define EQUITY_LOSS_SHARE(at)                                                                                          \
    { "equity_loss_share", at, RATIO, "share of all equity lost" }
#define DEFAULTS(at)                                                                                                   \
    { "defaults", at, COUNT, "banks with negative equity" }

/* The coupled model has the cascade's columns and tables too, from its upstream stage. */
#define CASCADE_SALE_COLUMNS(upstream)                                                                                 \
    {"fire_sale_loss", CASCADE_FIRE_SALE_LOSS, MONEY, "loss from fire sales", upstream},                               \
        {"sold", CASCADE_SOLD, MONEY, "value of the securities sold", upstream},                                       \
        {"sellers", CASCADE_SELLERS, COUNT, "banks that ever sold", upstream}, {                                       \
        "rounds", CASCADE_ROUNDS, COUNT, "rounds with a sale", upstream                                                \
    }
#define FIT_COLUMNS(at, upstream)                                                                                      \
    {"slope", (at) + FIT_SLOPE, RATIO, "slope of log fire-sale loss on the log index", upstream},                      \
        {"intercept", (at) + FIT_INTERCEPT, RATIO, "intercept of log10 fire-sale loss on the log10 index", upstream},  \
        {"r2", (at) + FIT_R2, RATIO, "R² of log fire-sale loss on the log index", upstream}, {                         \
        "n", (at) + FIT_N, COUNT, "banks in that regression", upstream                                                 \
    }
#define CASCADE_DETAILS(upstream)                                                                                      \
    {"assets", "asset", TABLE_ASSETS, CASCADE_ASSET_FIELDS, cascade_asset_columns, upstream},                          \
        {"rounds",                                                                                                     \
         "round",                                                                                                      \
         TABLE_ROUNDS,                                                                                                 \
         CASCADE_ROUND_FIELDS,                                                                                         \
         cascade_round_columns,                                                                                        \
         upstream,                                                                                                     \
         derive_round,                                                                                                 \
         1,                                                                                                            \
         CASCADE_ROUND_FIELDS + 2},                                                                                    \
        {"fit", NULL, TABLE_FIT, FIT_FIELDS, cascade_fit_columns, upstream, derive_fit, 1, FIT_FIELDS + 2}, {          \
        "stepwise", "regressor", TABLE_MOMENTS, MOMENTS_FIELDS, stepwise_columns, upstream, stepwise_rows,             \
            MOMENT_LOSS, STEPWISE_FIELDS, index_names                                                                  \
    }

extern const Model cascade_model, neva_model;
extern const Column cascade_asset_columns[], cascade_round_columns[], cascade_fit_columns[], stepwise_columns[];
void derive_round(const double *row, double *derived);
void derive_fit(const double *row, double *derived);

/* Notes a problem for each market whose column, a member of Asset, is absent. */
void require_market_column(Scope *scope, const System *system, const char *model, const char *column, size_t member);
