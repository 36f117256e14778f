#include "host/core/reducers/reducer.h"

/* An output's state is an origin and the latest value at A; then, for each draw, its sum over the grid and its sum of
 * squares: about the origin for A and B, and about A for the others. */
enum { ORIGIN, LATEST, HEAD };

static size_t output_size(const Grid *grid) {
    return HEAD + 2 * (size_t)grid->draws;
}

size_t saltelli_state_size(const Plan *plan) {
    return (size_t)(plan->grid.column_count - plan->grid.input_count) * output_size(&plan->grid);
}

void saltelli_add(const Plan *plan, double *state, const Batch *batch) {
    const Grid *grid = &plan->grid;
    const int turns = draw_turns(plan);
    for (int c = grid->input_count; c < grid->column_count; c++, state += output_size(grid)) {
        const double *values = batch_column(batch, grid->columns[c].at);
        if (!batch->first && isfinite(values[0]))
            state[ORIGIN] = values[0];
        for (int k = 0; k < batch->count; k++) {
            const int64_t draw = (batch->first + k) % grid->draws, turn = draw % turns;
            const double gap = values[k] - state[turn < 2 ? ORIGIN : LATEST];
            state[LATEST] = turn ? state[LATEST] : values[k];
            state[HEAD + 2 * draw] += values[k] - state[ORIGIN];
            state[HEAD + 2 * draw + 1] += gap * gap;
        }
    }
}

/* A ratio of two means, with the interval that the delta method gives. */
static Estimate ratio_of(const double *above, const double *below, int count) {
    const double variance = sum_of(below, count), value = sum_of(above, count) / variance;
    double squares = 0;
    for (int k = 0; k < count; k++)
        squares += (above[k] - value * below[k]) * (above[k] - value * below[k]);
    const double margin = 1.959963984540054 * sqrt(squares * count / (count - 1)) / variance;
    return (Estimate){value, value - margin, value + margin};
}

int saltelli_indices(Arena *arena, const Plan *plan, const double *state, int column, int drawn, Estimate *first_order,
                     Estimate *total) {
    const Grid *grid = &plan->grid;
    const int samples = plan->study->draws, width = 2 * draw_turns(plan);
    const double *sums = state + (size_t)(column - grid->input_count) * output_size(grid) + HEAD;
    const double points = (double)grid->points / grid->draws;
    double *variance = NEW(arena, double, 3 * samples), *alone = variance + samples, *in_all = alone + samples,
           mean = 0;
    int used = 0;
    for (const double *sample = sums; sample < sums + (size_t)samples * width; sample += width)
        if (isfinite(sum_of(sample, width)))
            mean += ((sample[0] + sample[2]) / 2 / points - mean) / ++used;
    used = 0;
    for (const double *sample = sums; sample < sums + (size_t)samples * width; sample += width) {
        const double a = sample[0] / points, b = sample[2] / points, *mixed = sample + 2 * (size_t)(drawn + 2);
        if (!isfinite(sum_of(sample, width)))
            continue;
        variance[used] = (sample[1] + sample[3]) / 2 / points - mean * (a + b - mean);
        alone[used] = (b - mean) * (mixed[0] / points - a);
        in_all[used++] = mixed[1] / 2 / points;
    }
    *first_order = ratio_of(alone, variance, used);
    *total = ratio_of(in_all, variance, used);
    return used;
}
