/* What the coupled model takes over from the cascade. */
#pragma once

#include "host/core/models/groups.h"
#include "host/core/system/overlap.h"
#include "kernels/cascade/columns.h"

// clang-format off
#define CASCADE_SALE_COLUMNS(upstream) \
    {"fire_sale_loss", CASCADE_FIRE_SALE_LOSS, MONEY, "loss from fire sales", upstream}, \
    {"sold", CASCADE_SOLD, MONEY, "value of the securities sold", upstream}, \
    {"sellers", CASCADE_SELLERS, COUNT, "banks that ever sold", upstream}, \
    {"rounds", CASCADE_ROUNDS, COUNT, "rounds with a sale", upstream}
#define FIT_COLUMNS(at, upstream) \
    {"slope", (at) + FIT_SLOPE, RATIO, "slope of banks' log fire-sale losses on their log index", upstream}, \
    {"intercept", (at) + FIT_INTERCEPT, RATIO, "intercept of log10 fire-sale loss on the log10 index", upstream}, \
    {"r2", (at) + FIT_R2, RATIO, "R² of banks' log fire-sale losses on their log index", upstream}, \
    {"n", (at) + FIT_N, COUNT, "banks in that regression", upstream}
#define CASCADE_DETAILS(upstream) \
    {"assets", "asset", TABLE_ASSETS, ASSET_FIELDS, sold_asset_columns, upstream}, \
    {"rounds", "round", TABLE_ROUNDS, CASCADE_ROUND_FIELDS, cascade_round_columns, upstream, derive_round, 1, \
     CASCADE_ROUND_FIELDS + 2}, \
    {"fit", NULL, TABLE_FIT, FIT_FIELDS, cascade_fit_columns, upstream, derive_fit, 1, FIT_FIELDS + 2}, \
    {"stepwise", "regressor", TABLE_MOMENTS, MOMENTS_FIELDS, stepwise_columns, upstream, stepwise_rows, MOMENT_LOSS, \
     STEPWISE_FIELDS, index_names, "Where the stepwise regression keeps"}
// clang-format on

extern const ParameterGroup cascade_group;
extern const Model cascade_model;
extern const Column cascade_round_columns[], cascade_fit_columns[], stepwise_columns[];
extern const PaperTable regression_tables[];
void sum_up_regression(GridSample *sample);
void derive_round(const double *row, double *derived);
void derive_fit(const double *row, double *derived);

/* Stepwise regression of log loss on the four log indices, from the cross products that a back end returns.
 * Per regressor. */
enum {
    STEPWISE_KEPT,
    STEPWISE_COEFFICIENT, /* this and the next three: in the chosen model */
    STEPWISE_P,
    STEPWISE_R2,
    STEPWISE_RMSE,
    STEPWISE_ALONE, /* the same four with this regressor alone */
    STEPWISE_WITH_SIZE = STEPWISE_ALONE + 4,
    STEPWISE_WITH_ALL = STEPWISE_WITH_SIZE + 4,
    STEPWISE_N = STEPWISE_WITH_ALL + 4,
    STEPWISE_FIELDS
};

/* From MOMENTS_FIELDS numbers to a row of STEPWISE_FIELDS per regressor. Threads may call it. */
void stepwise_rows(const double *moments, double *rows);
