/* Stepwise regression of log loss on the four log indices, from the cross products that a back end returns. */
#pragma once

/* Per regressor. */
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
