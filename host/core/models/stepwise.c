#include "host/core/models/cascade.h"

#include "host/core/maths/distributions.h"

enum { REGRESSORS = MOMENT_LOSS, ALL_REGRESSORS = (1 << REGRESSORS) - 1, MOST_MOVES = 32 };
static const double ENTER_BELOW = 0.05, LEAVE_ABOVE = 0.10;

typedef struct {
    double coefficient[REGRESSORS], p[REGRESSORS], r2, rmse;
} Regression;

/* Goodnight's sweep: afterwards the loss column holds coefficients, and the diagonal their variance factors. */
static void sweep(double matrix[MOMENT_ORDER][MOMENT_ORDER], int pivot) {
    const double scale = matrix[pivot][pivot];
    for (int column = 0; column < MOMENT_ORDER; column++)
        matrix[pivot][column] /= scale;
    matrix[pivot][pivot] = 1 / scale;
    for (int row = 0; row < MOMENT_ORDER; row++) {
        const double factor = matrix[row][pivot];
        if (row == pivot)
            continue;
        matrix[row][pivot] = 0;
        for (int column = 0; column < MOMENT_ORDER; column++)
            matrix[row][column] -= factor * matrix[pivot][column];
    }
}

/* All NaN if the chosen regressors are collinear or constant, or leave no degree of freedom. */
static Regression regress(const double *moments, unsigned chosen) {
    const double *first = moments + MOMENTS_MATRIX, n = moments[MOMENTS_N], noise = n * 1e-18;
    const double total = first[MOMENT_LOSS * MOMENT_ORDER + MOMENT_LOSS], freedom = n - 1 - __builtin_popcount(chosen);
    Regression result = {{NAN, NAN, NAN, NAN}, {NAN, NAN, NAN, NAN}, NAN, NAN};
    double matrix[MOMENT_ORDER][MOMENT_ORDER];
    memcpy(matrix, first, sizeof matrix);
    if (!(freedom >= 1 && total > noise))
        return result;
    for (int k = 0; k < REGRESSORS; k++) {
        if (!(chosen >> k & 1))
            continue;
        if (!(matrix[k][k] > fmax(noise, 1e-10 * first[k * MOMENT_ORDER + k])))
            return result;
        sweep(matrix, k);
    }
    const double residual = fmax(matrix[MOMENT_LOSS][MOMENT_LOSS], 0);
    result.r2 = 1 - residual / total;
    result.rmse = sqrt(residual / freedom);
    for (int k = 0; k < REGRESSORS; k++)
        if (chosen >> k & 1) {
            result.coefficient[k] = matrix[k][MOMENT_LOSS];
            result.p[k] = p_value(result.coefficient[k], result.rmse * sqrt(matrix[k][k]), freedom);
        }
    return result;
}

/* The most significant regressor that may enter, or else the least that must leave; -1 if neither. Candidates have
 * the same degrees of freedom, so the best fit has the least p-value, even where those underflow. */
static int next_move(const double *moments, unsigned chosen) {
    const Regression current = regress(moments, chosen);
    double best = 0, worst = LEAVE_ABOVE;
    int entering = -1, leaving = -1;
    for (int k = 0; k < REGRESSORS; k++) {
        if (current.p[k] > worst) {
            worst = current.p[k];
            leaving = k;
        }
        if (chosen >> k & 1 || current.r2 > 1 - 1e-12)
            continue;
        const Regression trial = regress(moments, chosen | 1U << k);
        if (trial.p[k] < ENTER_BELOW && trial.r2 > best + 1e-12) {
            best = trial.r2;
            entering = k;
        }
    }
    return entering >= 0 ? entering : leaving;
}

static void put_regression(double *fields, Regression regression, int regressor) {
    fields[0] = regression.coefficient[regressor];
    fields[1] = regression.p[regressor];
    fields[2] = regression.r2;
    fields[3] = regression.rmse;
}

void stepwise_rows(const double *moments, double *rows) {
    unsigned chosen = 0;
    for (int move, moves = 0; moves < MOST_MOVES && (move = next_move(moments, chosen)) >= 0; moves++)
        chosen ^= 1U << move;
    const Regression final = regress(moments, chosen), full = regress(moments, ALL_REGRESSORS);
    for (int k = 0; k < REGRESSORS; k++, rows += STEPWISE_FIELDS) {
        rows[STEPWISE_KEPT] = moments[MOMENTS_N] < 3 || isnan(final.r2) ? NAN : (double)(chosen >> k & 1);
        put_regression(rows + STEPWISE_COEFFICIENT, final, k);
        put_regression(rows + STEPWISE_ALONE, regress(moments, 1U << k), k);
        put_regression(rows + STEPWISE_WITH_SIZE, regress(moments, 1U << k | 1U << INDEX_SIZE), k);
        put_regression(rows + STEPWISE_WITH_ALL, full, k);
        rows[STEPWISE_N] = moments[MOMENTS_N];
    }
}
