#include "host/analysis/sobol.h"

#include "host/analysis/statistics.h"

void sobol_start(Scope *scope, Sobol *sobol, const Grid *grid, const char *folder, ShelfFile *file) {
    *sobol = (Sobol){.grid = grid};
    for (int a = 0; a < grid->axis_count; a++) {
        if (grid->axes[a].count == 1)
            continue;
        sobol->axes[a].means = shelf_new(scope, grid->axes[a].stride, folder, file);
        sobol->axes[a].step_sums = NEW(scope, double, grid->axes[a].count);
    }
}

static int add_along(Sobol *sobol, int a, const double *values, int64_t first, int count) {
    const Axis *axis = &sobol->grid->axes[a];
    const Shelf shelf = sobol->axes[a].means;
    const double origin = sobol->origin;
    Walk walk = {0, first % axis->stride, step_of(axis, first)};
    const int error = shelf_take(&shelf, first, count, &walk.at);
    double *sums = sobol->axes[a].step_sums, squares = sobol->axes[a].line_squares;
    for (int k = 0; k < count;) {
        const int step = walk.step;
        const double weight = 1.0 / (step + 1);
        double sum = sums[step];
        do {
            const double value = values[k++] - origin, before = step ? shelf.values[walk.at] : value,
                         gap = value - before;
            shelf.values[walk.at] = before + gap * weight;
            squares += gap * gap * (1 - weight);
            sum += value;
        } while (!walk_on(&walk, &shelf, axis->count) && k < count);
        sums[step] = sum;
    }
    sobol->axes[a].line_squares = squares;
    return error ? error : shelf_return(&shelf, first, count);
}

int sobol_add(Sobol *sobol, const double *values, int64_t first, int count) {
    if (first == 0)
        sobol->origin = values[0];
    double sum = sobol->sum, squares = sobol->squares, largest = sobol->largest;
    int undefined = 0, error = 0;
    for (int k = 0; k < count; k++) {
        const double value = values[k] - sobol->origin;
        sum += value;
        squares += value * value;
        largest = GREATER(fabs(values[k]), largest);
        undefined += !isfinite(values[k]);
    }
    sobol->sum = sum;
    sobol->squares = squares;
    sobol->largest = largest;
    sobol->undefined += undefined;
    for (int a = 0; a < sobol->grid->axis_count && !sobol->undefined; a++)
        for (int done = 0; sobol->axes[a].step_sums && done < count && !error; done += SHELF_POINTS)
            error = add_along(sobol, a, values + done, first + done, LESSER(count - done, SHELF_POINTS));
    return error;
}

double sobol_variance(const Sobol *sobol) {
    const double points = (double)sobol->grid->points, mean = sobol->sum / points;
    return sobol->squares / points - mean * mean;
}

double sobol_first_order(const Sobol *sobol, int axis) {
    const double points = (double)sobol->grid->points, steps = sobol->grid->axes[axis].count;
    double variance = 0;
    for (int step = 0; sobol->axes[axis].step_sums && step < steps; step++) {
        const double gap = (sobol->axes[axis].step_sums[step] * steps - sobol->sum) / points;
        variance += gap * gap / steps;
    }
    return fmin(variance / sobol_variance(sobol), sobol_total(sobol, axis));
}

double sobol_total(const Sobol *sobol, int axis) {
    return fmin(sobol->axes[axis].line_squares / (double)sobol->grid->points / sobol_variance(sobol), 1);
}

/* The squares left about a straight line, or about the mean if `inputs` is NULL. */
static double residual_squares(const double *inputs, const double *outcomes, int count) {
    const double mean = sum_of(outcomes, count) / count, fit = inputs ? pearson(inputs, outcomes, count) : NAN;
    double squares = 0;
    for (int k = 0; k < count; k++)
        squares += (outcomes[k] - mean) * (outcomes[k] - mean);
    return isnan(fit) ? squares : squares * (1 - fit * fit);
}

/* The adjusted R² of a straight line within each of some bins of equally many draws. */
double explained_share(Scope *scope, const double *inputs, const int *order, const double *outcomes, int count) {
    const int bins = (int)cbrt(count);
    double *x = NEW(scope, double, count), *y = NEW(scope, double, count), left = 0;
    for (int k = 0; k < count; k++) {
        x[k] = inputs[order[k]];
        y[k] = outcomes[order[k]];
    }
    for (int64_t bin = 0; bin < bins; bin++) {
        const int64_t first = bin * count / bins, last = (bin + 1) * count / bins;
        left += residual_squares(x + first, y + first, (int)(last - first));
    }
    const double all = residual_squares(NULL, y, count);
    return all > 0 ? fmax(0, 1 - left / (count - 2 * bins) / (all / (count - 1))) : 0;
}
