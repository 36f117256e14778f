// The tally on the device: in each piece, a thread for each slot. Compiled without fused multiply-adds,
// so that its bits are the CPU's.
#include "kernels/cuda/launch.h"

static_assert((int)TALLY_SLOTS == (int)BLOCK_THREADS, "a block for each group of slots");

LANE_FN int own_slot(const Tally *tally) {
    return (int)((blockIdx.x * BLOCK_THREADS + threadIdx.x) % tally->slots);
}

// The least number from `from` on that leaves `remainder` when divided by `period`.
LANE_FN int64_t next_with(int64_t from, int64_t remainder, int64_t period) {
    return from + ((remainder - from) % period + period) % period;
}

LANE_FN void add_column(const Tally *tally, int column) {
    const double *values = tally_values(tally, column), origin = tally_origin(tally, column);
    double *slot = slot_at(tally_sums(tally, column), COLUMN_SUMS, own_slot(tally));
    for (int64_t point = next_with(tally->first, own_slot(tally), tally->slots); point < tally->first + tally->count;
         point += tally->slots)
        add_to_column(slot, values[point - tally->first], origin, (double)point);
    if (!tally->first && !own_slot(tally))
        *kept_origin(tally, column) = origin;
}

// A run is the points of one step in one slab. Visits, in order, the batch's on every `period`-th line from `line`.
template <typename Visit>
LANE_FN void visit_lines(const Tally *tally, const TallyAxis *axis, int64_t run, int64_t line, int period,
                         Visit visit) {
    const int64_t start = run * axis->stride - tally->first;
    if (start + line < 0)
        line += (period - 1 - start - line) / period * period;
    for (; line < axis->stride && start + line < tally->count; line += period)
        visit(line, (int)(start + line));
}

// Visits the points of this thread's tracks.
template <typename Visit> LANE_FN void visit_tracks(const Tally *tally, const TallyAxis *axis, Visit visit) {
    const int64_t first = tally->first / axis->stride, last = (tally->first + tally->count - 1) / axis->stride;
    const int64_t phase = own_slot(tally) / axis->stride, line = own_slot(tally) % axis->stride;
    for (int64_t slab = next_with(first / axis->count, phase, axis->phases);
         phase < axis->phases && slab * axis->count <= last; slab += axis->phases) {
        const int64_t from = first - slab * axis->count, to = last - slab * axis->count;
        for (int step = from > 0 ? (int)from : 0; step < axis->count && step <= to; step++)
            visit_lines(tally, axis, slab * axis->count + step, line, tally->slots,
                        [&](int64_t own, int position) { visit(phase * axis->stride + own, step, position); });
    }
}

LANE_FN void add_steps(const Tally *tally, int column, const TallyAxis *axis) {
    const double *values = tally_values(tally, column);
    const int64_t first = tally->first / axis->stride, last = (tally->first + tally->count - 1) / axis->stride;
    const int64_t rows = (int64_t)axis->count * axis->step_phases,
                  touched = last - first < rows ? last - first + 1 : rows;
    for (int64_t task = own_slot(tally); task < touched * axis->step_slots; task += tally->slots) {
        const int64_t from = first + task / axis->step_slots, slot = task % axis->step_slots;
        double *kept = step_sums(tally, column, axis, from % rows) + slot;
        double sum = kept[0], count = kept[axis->step_slots];
        for (int64_t run = from; run <= last; run += rows)
            visit_lines(tally, axis, run, slot, axis->step_slots,
                        [&](int64_t, int position) { add_to_step(&sum, &count, values[position]); });
        kept[0] = sum;
        kept[axis->step_slots] = count;
    }
}

LANE_FN void add_lines(const Tally *tally, int column, const TallyAxis *axis) {
    const double *values = tally_values(tally, column), origin = tally_origin(tally, column);
    double *tracks = tally_tracks(tally, column, axis),
           *kept = tally_sums(tally, column) + axis->squares_at + own_slot(tally);
    double squares = *kept;
    visit_tracks(tally, axis, [&](int64_t track, int step, int position) {
        squares += add_to_line(tally, axis, tracks + track, step, values[position] - origin);
    });
    *kept = squares;
}

KERNEL tally_piece(const __grid_constant__ Launch launch) {
    const Tally *tally = &launch.tally;
    const int piece = (int)blockIdx.x / (tally->slots / BLOCK_THREADS);
    const int column = piece / (tally->axis_count + 1), along = piece % (tally->axis_count + 1) - 1;
    const TallyAxis *axis = &tally->axes[along < 0 ? 0 : along];
    if (column == tally->column_count) {
        const double *values = tally_values(tally, tally->headline);
        if (along >= 0 && axis->cliff_at)
            visit_tracks(tally, axis, [&](int64_t track, int step, int position) {
                add_to_cliff(tally, axis, track, rung_at(tally, axis, step), values[position], tally->first + position);
            });
    } else if (along < 0) {
        add_column(tally, column);
    } else if (column) {
        add_steps(tally, column, axis);
        add_lines(tally, column, axis);
    }
}

extern "C" const void *gpu_tally_kernel(void) {
    return (const void *)tally_piece;
}
