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

// Visits, in order, every `period`-th of `length` points of the grid from `start`, if it is in the batch. The first is
// number `own` of them.
template <typename Visit>
LANE_FN void visit_every(const Tally *tally, int64_t start, int64_t length, int64_t own, int64_t period, Visit visit) {
    start -= tally->first;
    if (start + own < 0)
        own += (period - 1 - start - own) / period * period;
    for (; own < length && start + own < tally->count; own += period)
        visit(own, (int)(start + own));
}

// Those of this thread's slot.
template <typename Visit> LANE_FN void visit_points(const Tally *tally, Visit visit) {
    visit_every(tally, 0, tally->first + tally->count, own_slot(tally), tally->slots, visit);
}

LANE_FN void add_column(const Tally *tally, int column) {
    const double *values = tally_values(tally, column), origin = tally_origin(tally, column);
    double *slot = slot_at(tally_sums(tally, column), COLUMN_SUMS, own_slot(tally));
    visit_points(tally,
                 [&](int64_t point, int position) { add_to_column(slot, values[position], origin, (double)point); });
    if (!tally->first && !own_slot(tally))
        *kept_origin(tally, column) = origin;
}

// A run is the points of one step in one slab.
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
            visit_every(tally, run * axis->stride, axis->stride, slot, axis->step_slots,
                        [&](int64_t, int position) { add_to_step(&sum, &count, values[position]); });
        kept[0] = sum;
        kept[axis->step_slots] = count;
    }
}

LANE_FN void add_whole_lines(const Tally *tally, int column, const TallyAxis *axis) {
    const double *values = tally_values(tally, column), origin = tally_origin(tally, column);
    const int64_t first = tally->first / axis->stride, last = (tally->first + tally->count - 1) / axis->stride;
    const int64_t phase = own_slot(tally) / axis->stride, line = own_slot(tally) % axis->stride;
    double *tracks = tally_tracks(tally, column, axis) + phase * axis->stride,
           *kept = tally_sums(tally, column) + axis->squares_at + own_slot(tally);
    double squares = *kept;
    for (int64_t slab = next_with(first / axis->count, phase, axis->phases);
         phase < axis->phases && slab * axis->count <= last; slab += axis->phases) {
        const int64_t from = first - slab * axis->count, to = last - slab * axis->count;
        for (int step = from > 0 ? (int)from : 0; step < axis->count && step <= to; step++)
            visit_every(tally, (slab * axis->count + step) * axis->stride, axis->stride, line, tally->slots,
                        [&](int64_t own, int position) {
                            squares += add_to_line(tally, axis, tracks + own, step, values[position] - origin);
                        });
    }
    *kept = squares;
}

LANE_FN void add_split_lines(const Tally *tally, int column, const TallyAxis *axis) {
    const double *values = tally_values(tally, column), origin = tally_origin(tally, column);
    const int64_t first = tally->first / slab_length(axis),
                  last = (tally->first + tally->count - 1) / slab_length(axis), pitch = part_pitch(axis);
    for (int64_t task = own_slot(tally); task < (last - first + 1) * slab_parts(axis); task += tally->slots) {
        const int64_t slab = first + task / slab_parts(axis), own = task % slab_parts(axis);
        double *part = first_part(tally, column, axis, slab) + own;
        double sum = part[0], seen = part[pitch], squares = part[2 * pitch];
        visit_every(tally, slab * slab_length(axis), slab_length(axis), own, slab_parts(axis),
                    [&](int64_t, int position) { add_to_part(&sum, &seen, &squares, values[position] - origin); });
        part[0] = sum;
        part[pitch] = seen;
        part[2 * pitch] = squares;
    }
}

LANE_FN int step_at(const TallyAxis *axis, int64_t point) {
    return (int)(point / axis->stride % axis->count);
}

LANE_FN int64_t track_at(const TallyAxis *axis, int64_t point) {
    return point / slab_length(axis) % axis->phases * axis->stride + point % axis->stride;
}

// This block's share of the work: see tally_pieces.
struct Piece {
    int column;
    const TallyAxis *axis; // for the cliffs and the lines
    bool whole_column, cliffs, lines;
};

LANE_FN Piece own_piece(const Tally *tally) {
    const int piece = (int)blockIdx.x / (tally->slots / BLOCK_THREADS);
    const int column = piece / (tally->axis_count + 1), along = piece % (tally->axis_count + 1) - 1;
    const TallyAxis *axis = &tally->axes[along < 0 ? 0 : along];
    const bool last = column == tally->column_count;
    return {column, axis, along < 0 && !last, along >= 0 && last && axis->cliff_at, along >= 0 && !last && column};
}

KERNEL tally_add(const __grid_constant__ Launch launch) {
    const Tally *tally = &launch.tally;
    const Piece piece = own_piece(tally);
    const TallyAxis *axis = piece.axis;
    if (piece.whole_column)
        add_column(tally, piece.column);
    if (piece.cliffs)
        visit_points(tally, [&](int64_t point, int position) {
            add_to_cliff(tally, axis, track_at(axis, point), rung_at(tally, axis, step_at(axis, point)), position);
        });
    if (!piece.lines)
        return;
    add_steps(tally, piece.column, axis);
    if (axis->parts > 1)
        add_split_lines(tally, piece.column, axis);
    else
        add_whole_lines(tally, piece.column, axis);
}

// What must wait until every block has added its points.
KERNEL tally_close(const __grid_constant__ Launch launch) {
    const Tally *tally = &launch.tally;
    const Piece piece = own_piece(tally);
    const TallyAxis *axis = piece.axis;
    if (piece.cliffs) {
        const int64_t first = first_kept(tally, axis) > 0 ? first_kept(tally, axis) : 0;
        for (int64_t position = first + own_slot(tally); position < tally->count; position += tally->slots) {
            const int64_t point = tally->first + position;
            *kept_value(tally, axis, track_at(axis, point), step_at(axis, point)) =
                tally_values(tally, tally->headline)[position];
        }
    }
    if (piece.lines && axis->parts > 1)
        for (int64_t line = next_with(lines_ended(axis, tally->first), own_slot(tally), tally->slots);
             line < lines_ended(axis, tally->first + tally->count); line += tally->slots)
            merge_parts(tally, piece.column, axis, line);
}

extern "C" TallyKernels gpu_tally_kernels(void) {
    return {(const void *)tally_add, (const void *)tally_close};
}
