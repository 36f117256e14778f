#include "kernels/cascade/reference.h"

#include "kernels/cascade/columns.h"

/* The logarithms of some variables, less their means, over the banks where all are positive. Returns how many. */
static int centred_logs(Point *point, const double *const *variables, int count, double **logs, double *means) {
    int n = 0;
    for (int k = 0; k < count; k++)
        logs[k] = zeros(point, (size_t)point->system->bank_count);
    for (int i = 0; i < point->system->bank_count; i++) {
        bool usable = true;
        for (int k = 0; k < count; k++)
            usable &= variables[k][i] > 0;
        for (int k = 0; k < count && usable; k++)
            logs[k][n] = log10(variables[k][i]);
        n += usable;
    }
    for (int k = 0; k < count; k++) {
        means[k] = sum_of(logs[k], n) / n;
        for (int i = 0; i < n; i++)
            logs[k][i] -= means[k];
    }
    return n;
}

static double product_sum(const double *a, const double *b, int n) {
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

void regress_on_index(Point *point, const double *losses, double *fit) {
    const double *variables[] = {point->system->inputs.arrays[ARRAY_INDEX] +
                                     (size_t)point->value[PARAM_REGRESSOR] * point->system->bank_count,
                                 losses};
    double *logs[2], means[2], residuals = 0;
    const int n = centred_logs(point, variables, 2, logs, means);
    const double xx = product_sum(logs[0], logs[0], n), yy = product_sum(logs[1], logs[1], n);
    for (int field = 0; field < FIT_FIELDS; field++)
        fit[field] = NAN;
    fit[FIT_N] = n;
    if (n < 3 || sqrt(xx / n) <= 1e-9 || sqrt(yy / n) <= 1e-9)
        return;
    fit[FIT_SLOPE] = product_sum(logs[0], logs[1], n) / xx;
    fit[FIT_INTERCEPT] = means[1] - fit[FIT_SLOPE] * means[0];
    for (int i = 0; i < n; i++)
        residuals += pow(logs[1][i] - fit[FIT_SLOPE] * logs[0][i], 2);
    fit[FIT_R2] = 1 - residuals / yy;
    fit[FIT_SLOPE_SE] = sqrt(residuals / (n - 2) / xx);
    fit[FIT_INTERCEPT_SE] = fit[FIT_SLOPE_SE] * sqrt(xx / n + means[0] * means[0]);
}

void cross_products(Point *point, const double *losses, double *moments) {
    const double *variables[MOMENT_ORDER];
    double *logs[MOMENT_ORDER], means[MOMENT_ORDER];
    for (int k = 0; k < MOMENT_ORDER; k++)
        variables[k] = k == MOMENT_LOSS
                           ? losses
                           : point->system->inputs.arrays[ARRAY_INDEX] + (size_t)k * point->system->bank_count;
    const int n = centred_logs(point, variables, MOMENT_ORDER, logs, means);
    moments[MOMENTS_N] = n;
    for (int k = 0; k < MOMENT_ORDER * MOMENT_ORDER; k++)
        moments[MOMENTS_MATRIX + k] = product_sum(logs[k / MOMENT_ORDER], logs[k % MOMENT_ORDER], n);
}
