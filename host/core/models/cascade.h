/* What the coupled model takes over from the cascade. */
#pragma once

#include "host/core/models/groups.h"
#include "host/core/models/stepwise.h"
#include "host/core/system/indices.h"
#include "kernels/cascade/columns.h"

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
            MOMENT_LOSS, STEPWISE_FIELDS, index_names, "Where the stepwise regression keeps"                           \
    }

extern const ParameterGroup cascade_group;
extern const Model cascade_model;
extern const Column cascade_asset_columns[], cascade_round_columns[], cascade_fit_columns[], stepwise_columns[];
void derive_round(const double *row, double *derived);
void derive_fit(const double *row, double *derived);
