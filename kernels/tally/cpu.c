/* The tally in the order that suits vector units: along the batch, a run of neighbouring slots at a time. */
#include "kernels/tally/tally.h"

enum { VECTOR = 8 };

static int64_t least_of(int64_t a, int64_t b) {
    return a < b ? a : b;
}

/* Most runs have no new extreme, and then both loops are ones for vector units. */
static void add_to_slots(double *restrict slots, const double *restrict values, int count, double origin,
                         double point) {
    int64_t extremes = 0;
    for (int k = 0; k < count; k++)
        extremes += may_be_extreme(slots + k, values[k]);
    for (int k = 0; !extremes && k < count; k++)
        add_to_moments(slots + k, values[k], origin);
    for (int k = 0; extremes && k < count; k++)
        add_to_column(slots + k, values[k], origin, point + k);
}

static void add_column(const Tally *tally, int column) {
    const double *values = tally_values(tally, column), origin = tally_origin(tally, column);
    double *sums = tally_sums(tally, column);
    for (int64_t k = 0, length; k < tally->count; k += length) {
        const int64_t slot = (tally->first + k) & (tally->slots - 1);
        length = least_of(TALLY_SLOTS - slot % TALLY_SLOTS, tally->count - k);
        add_to_slots(slot_at(sums, COLUMN_SUMS, slot), values + k, (int)length, origin, (double)(tally->first + k));
    }
    if (!tally->first)
        *kept_origin(tally, column) = origin;
}

/* Points of one step on neighbouring lines; or, where the axis is the fastest, of one line. */
typedef struct {
    int done, length;
    int64_t line;
    int step, phase, step_phase;
} Run;

static Run measured(const Tally *tally, const TallyAxis *axis, Run run) {
    const int64_t room = axis->stride == 1
                             ? axis->count - run.step
                             : least_of(axis->stride - run.line, tally->slots - (run.line & (tally->slots - 1)));
    run.length = (int)least_of(room, tally->count - run.done);
    return run;
}

static Run first_run(const Tally *tally, const TallyAxis *axis) {
    const int64_t steps = tally->first / axis->stride;
    return measured(tally, axis,
                    (Run){0, 0, tally->first % axis->stride, (int)(steps % axis->count),
                          (int)(steps / axis->count % axis->phases), (int)(steps / axis->count % axis->step_phases)});
}

static Run next_run(const Tally *tally, const TallyAxis *axis, Run run) {
    run.done += run.length;
    if (axis->stride == 1) {
        run.step += run.length;
    } else if ((run.line += run.length) == axis->stride) {
        run.line = 0;
        run.step++;
    }
    if (run.step == axis->count) {
        run.step = 0;
        run.phase = run.phase + 1 < axis->phases ? run.phase + 1 : 0;
        run.step_phase = run.step_phase + 1 < axis->step_phases ? run.step_phase + 1 : 0;
    }
    return measured(tally, axis, run);
}

static void add_along_line(const double *restrict values, double origin, Run run, double *restrict track,
                           double *restrict squares) {
    double sum = run.step ? *track : 0, total = *squares, seen = run.step;
    for (int k = 0; k < run.length; k++) {
        total += line_squares(sum, seen, line_weight(seen), values[k] - origin);
        sum += values[k] - origin;
        seen++;
    }
    *track = sum;
    *squares = total;
}

static void add_across_lines(const double *restrict values, double origin, Run run, double *restrict tracks,
                             double *restrict squares) {
    const double seen = run.step, weight = line_weight(seen);
    for (int k = 0; !run.step && k < run.length; k++)
        tracks[k] = 0;
    for (int k = 0; k < run.length; k++) {
        squares[k] += line_squares(tracks[k], seen, weight, values[k] - origin);
        tracks[k] += values[k] - origin;
    }
}

static inline void add_vector(double *restrict sums, double *restrict counts, const double *restrict values) {
    for (int lane = 0; lane < VECTOR; lane++)
        add_to_step(sums + lane, counts + lane, values[lane]);
}

static void add_steps(const double *restrict values, Run run, const TallyAxis *axis, double *restrict steps) {
    const int slots = axis->step_slots;
    int k = 0;
    for (; axis->stride == 1 && k < run.length; k++, steps += 2)
        add_to_step(steps, steps + 1, values[k]);
    while (k < run.length) {
        double *sums = steps + ((run.line + k) & (slots - 1));
        if ((run.line + k) % VECTOR || slots < VECTOR || k + VECTOR > run.length) {
            add_to_step(sums, sums + slots, values[k++]);
            continue;
        }
        add_vector(sums, sums + slots, values + k);
        k += VECTOR;
    }
}

static void add_to_parts(double *restrict sums, double *restrict counts, double *restrict squares,
                         const double *restrict values, int count, double origin) {
    for (int k = 0; k < count; k++)
        add_to_part(sums + k, counts + k, squares + k, values[k] - origin);
}

static void add_split_lines(const Tally *tally, int column, const TallyAxis *axis) {
    const int64_t pitch = part_pitch(axis), ended = lines_ended(axis, tally->first + tally->count);
    for (int64_t k = 0, length; k < tally->count; k += length) {
        const int64_t within = (tally->first + k) % slab_length(axis), own = within % slab_parts(axis);
        double *part = first_part(tally, column, axis, (tally->first + k) / slab_length(axis)) + own;
        length = least_of(least_of(slab_parts(axis) - own, slab_length(axis) - within), tally->count - k);
        add_to_parts(part, part + pitch, part + 2 * pitch, tally_values(tally, column) + k, (int)length,
                     tally_origin(tally, column));
    }
    for (int64_t line = lines_ended(axis, tally->first); line < ended; line++)
        merge_parts(tally, column, axis, line);
}

static void add_axis(const Tally *tally, int column, const TallyAxis *axis) {
    const double origin = tally_origin(tally, column);
    double *sums = tally_sums(tally, column), *tracks = tally_tracks(tally, column, axis);
    const int across = axis->stride > 1;
    for (Run run = first_run(tally, axis); run.length; run = next_run(tally, axis, run)) {
        const double *values = tally_values(tally, column) + run.done;
        const int64_t track = run.phase * axis->stride + run.line;
        double *squares = sums + axis->squares_at + (track & (tally->slots - 1));
        add_steps(values, run, axis, step_sums(tally, column, axis, (int64_t)run.step_phase * axis->count + run.step));
        if (axis->parts > 1)
            continue;
        if (!tally->gaps)
            (across ? add_across_lines : add_along_line)(values, origin, run, tracks + track, squares);
        for (int k = 0; tally->gaps && k < run.length; k++)
            squares[k * across] +=
                add_to_line(tally, axis, tracks + track + k * across, run.step + k * !across, values[k] - origin);
    }
    if (axis->parts > 1)
        add_split_lines(tally, column, axis);
}

static void add_cliffs(const Tally *tally, const TallyAxis *axis) {
    const double *values = tally_values(tally, tally->headline);
    const int across = axis->stride > 1;
    for (Run run = first_run(tally, axis); run.length; run = next_run(tally, axis, run)) {
        const int64_t track = run.phase * axis->stride + run.line, unkept = first_kept(tally, axis) - run.done;
        const Rung rung = rung_at(tally, axis, run.step);
        for (int k = 0; across && k < run.length; k++)
            add_to_cliff(tally, axis, track + k, rung, run.done + k);
        for (int k = 0; !across && k < run.length; k++)
            add_to_cliff(tally, axis, track, rung_at(tally, axis, run.step + k), run.done + k);
        for (int k = unkept > 0 ? (int)unkept : 0; k < run.length; k++)
            *kept_value(tally, axis, track + k * across, run.step + k * !across) = values[run.done + k];
    }
}

#if defined(__x86_64__) && defined(__ELF__) && !defined(__clang__)
__attribute__((target_clones("avx2", "default"), flatten))
#endif
void tally_on_cpu(const Tally *tally, int piece) {
    const int column = piece / (tally->axis_count + 1), axis = piece % (tally->axis_count + 1) - 1;
    if (column == tally->column_count) {
        if (axis >= 0 && tally->axes[axis].cliff_at)
            add_cliffs(tally, &tally->axes[axis]);
    } else if (axis < 0) {
        add_column(tally, column);
    } else if (column) {
        add_axis(tally, column, &tally->axes[axis]);
    }
}
