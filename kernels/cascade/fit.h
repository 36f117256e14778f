/* Least squares of log loss on log index, across the banks of each point. */
#pragma once

#include "kernels/cascade/columns.h"
#include "kernels/common/program.h"

/* A variable whose logarithm has a smaller standard deviation than this differs by rounding alone. */
#ifdef STRESSGRID_F32
#define CONSTANT_SPREAD 1e-5
#else
#define CONSTANT_SPREAD 1e-9
#endif

typedef struct {
    real field[FIT_FIELDS];
} Fit;

LANE_FN real log_index(const Tile *t, int index, int i) {
    return given(t, ARRAY_LOG_INDEX, index * t->banks + i);
}

LANE_FN mask is_defined(real x) {
    return at_most(x, x);
}

/* log10 of a loss, where that is positive. */
LANE_FN real log_loss(real loss) {
    return logarithm(larger(loss, constant(TINY_REAL))) * constant(M_LOG10E);
}

/* From `residual`, the sum of the squared errors. */
LANE_FN Fit solve_fit(real n, real mean_x, real mean_y, real xx, real xy, real yy, real residual) {
    const real noise = n * constant(CONSTANT_SPREAD * CONSTANT_SPREAD);
    const mask defined = both(less(splat(2), n), both(less(noise, xx), less(noise, yy)));
    const real slope = xy / xx, variance = residual / (n - 2);
    Fit fit;
    fit.field[FIT_SLOPE] = or_undefined(defined, slope);
    fit.field[FIT_INTERCEPT] = or_undefined(defined, mean_y - slope * mean_x);
    fit.field[FIT_R2] = or_undefined(defined, smaller(slope * xy / yy, splat(1)));
    fit.field[FIT_N] = n;
    fit.field[FIT_SLOPE_SE] = or_undefined(defined, square_root(variance / xx));
    fit.field[FIT_INTERCEPT_SE] = or_undefined(defined, square_root(variance * (1 / n + mean_x * mean_x / xx)));
    return fit;
}

/* Term by term, because near a perfect fit the difference of the sums is all rounding. Only tables show the errors. */
LANE_FN real squared_errors(const Tile *t, int logs, real mean_x, real mean_y, real slope) {
    real sum = splat(0);
    if (!RARELY(wants(t, TABLE_FIT) || wants(t, TABLE_ROUNDS)))
        return sum;
    FOR_BANKS (t, i) {
        const real x = log_index(t, option(t->job, PARAM_REGRESSOR), i) - mean_x, y = BANK(t, logs, i) - mean_y;
        const real error = only(is_defined(y), y - slope * x);
        sum += error * error;
    }
    return team_sum(t, sum);
}

/* Fits the losses in bank field `losses`. It overwrites `scratch`, which may be the same field. */
LANE_FN Fit fit_losses(const Tile *t, int losses, int scratch) {
    const int index = option(t->job, PARAM_REGRESSOR);
    real n = splat(0), sum_x = n, sum_y = n, xx = n, xy = n, yy = n;
    FOR_BANKS (t, i) {
        const real x = log_index(t, index, i), y = log_loss(BANK(t, losses, i));
        const mask used = both(is_positive(BANK(t, losses, i)), is_defined(x));
        BANK(t, scratch, i) = or_undefined(used, y);
        n += count_if(used);
        sum_x += only(used, x);
        sum_y += only(used, y);
    }
    n = team_sum(t, n);
    const real mean_x = team_sum(t, sum_x) / n, mean_y = team_sum(t, sum_y) / n;
    FOR_BANKS (t, i) {
        const mask used = is_defined(BANK(t, scratch, i));
        const real x = only(used, log_index(t, index, i) - mean_x), y = only(used, BANK(t, scratch, i) - mean_y);
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    xx = team_sum(t, xx);
    xy = team_sum(t, xy);
    yy = team_sum(t, yy);
    return solve_fit(n, mean_x, mean_y, xx, xy, yy, squared_errors(t, scratch, mean_x, mean_y, xy / xx));
}

LANE_FN void emit_fit(const Tile *t, int column, const Fit *fit, int fields) {
    for (int field = 0; field < fields; field++)
        emit_once(t, column + field, fit->field[field]);
}

LANE_FN real moment_variable(const Tile *t, int variable, int logs, int i) {
    return variable == MOMENT_LOSS ? BANK(t, logs, i) : log_index(t, variable, i);
}

LANE_FN real moment_mean(const Tile *t, int variable, int logs, real n) {
    real sum = splat(0);
    FOR_BANKS (t, i)
        sum += only(is_defined(BANK(t, logs, i)), moment_variable(t, variable, logs, i));
    return team_sum(t, sum) / n;
}

/* Everything the stepwise regression needs from the banks. */
LANE_FN void emit_moments(const Tile *t, int losses, int scratch) {
    const int at = t->job->table_at[TABLE_MOMENTS];
    real n = splat(0);
    FOR_BANKS (t, i) {
        real y = or_undefined(is_positive(BANK(t, losses, i)), log_loss(BANK(t, losses, i)));
        for (int index = 0; index < MOMENT_LOSS; index++)
            y = or_undefined(is_defined(log_index(t, index, i)), y);
        BANK(t, scratch, i) = y;
        n += count_if(is_defined(y));
    }
    n = team_sum(t, n);
    emit_once(t, at + MOMENTS_N, n);
    for (int a = 0; a < MOMENT_ORDER; a++) {
        const real mean_a = moment_mean(t, a, scratch, n);
        for (int b = 0; b <= a; b++) {
            const real mean_b = moment_mean(t, b, scratch, n);
            real sum = splat(0);
            FOR_BANKS (t, i)
                sum += only(is_defined(BANK(t, scratch, i)), (moment_variable(t, a, scratch, i) - mean_a) *
                                                                 (moment_variable(t, b, scratch, i) - mean_b));
            sum = team_sum(t, sum);
            emit_once(t, at + MOMENTS_MATRIX + a * MOMENT_ORDER + b, sum);
            emit_once(t, at + MOMENTS_MATRIX + b * MOMENT_ORDER + a, sum);
        }
    }
}
