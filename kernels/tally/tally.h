/* The sums over a grid from which the sensitivity, the rankings and the findings are made. They are taken batch by
 * batch, where the batch is: cpu.c and kernels/cuda/tally.cu order the steps below in their own ways.
 *
 * Each sum is split over fixed slots, by a point's place in the grid alone, and each slot takes its points in the
 * grid's order. So the bits do not depend on the batches, the threads or the device. A large grid has more slots, so
 * that a card has work for all its lanes. They lie in groups of TALLY_SLOTS.
 *
 * A line is the points that differ only along one axis. Lines that are under way at the same time each have a track;
 * where there are fewer of them than slots, the lines of several slabs (steps of the slower axes) take turns. Where
 * even a whole batch has too few, each line is split into interleaved parts, which are merged when it ends. */
#pragma once

#include "kernels/job.h"

#include <math.h>

enum { TALLY_SLOTS = 256, MOST_TALLY_AXES = 42, MOST_TALLY_COLUMNS = 32 };
/* The most points in one batch. The layout of a saved state follows from it, so it is not among those of tuning.h. */
enum { MOST_TALLIED = 1 << 22 };

/* The first sums of a column, a group of slots at a time; then its origin, which values are measured from where they
 * are squared. */
enum { SUM_DEFINED, SUM_VALUES, SUM_SQUARES, SUM_LEAST, SUM_LEAST_AT, SUM_MOST, SUM_MOST_AT, COLUMN_SUMS };
/* The largest change between neighbours along an axis, likewise. */
enum { CLIFF_HEIGHT, CLIFF_BEFORE, CLIFF_AFTER, CLIFF_AT, CLIFF_SUMS };

typedef struct {
    int64_t stride;
    int32_t count, phases;           /* steps; and how many slabs take turns */
    int32_t parts;                   /* of a line; 1 where it is whole */
    int32_t step_slots, step_phases; /* a step's sum is split by line, and by slab */
    int32_t unordered; /* its values neither rise nor fall throughout, so a point's neighbours may be any steps away */
    int64_t squares_at, steps_at; /* within a column's sums. A phase of a step has its sums, then as many counts */
    int64_t tracks_at;            /* within a column's working space */
    /* Within the state; 0 for an axis without neighbours. Each step's lower and upper neighbour, or -1, come last. */
    int64_t cliff_at, previous_at, neighbours_at;
} TallyAxis;

/* The state has the sums of all columns and the cliffs, and after them what is needed only along the way. */
typedef struct {
    const double *table;
    int64_t stride, first;
    int32_t count;

    double *state;
    int64_t column_sums, working_at, column_working;
    int32_t slots, column_count, axis_count;
    int32_t headline; /* the column whose cliffs are sought */
    int32_t gaps;     /* undefined values are passed over along lines too, so each track counts its own */
    int32_t column_at[MOST_TALLY_COLUMNS]; /* the first is the status, which has no sums along the axes */
    TallyAxis axes[MOST_TALLY_AXES];
} Tally;

SHARED_FN const double *tally_values(const Tally *tally, int column) {
    return tally->table + tally->column_at[column] * tally->stride;
}

SHARED_FN double *tally_sums(const Tally *tally, int column) {
    return tally->state + column * tally->column_sums;
}

/* The first of a slot's `sums`, which are TALLY_SLOTS apart. */
SHARED_FN double *slot_at(double *groups, int sums, int64_t slot) {
    return groups + slot / TALLY_SLOTS * sums * TALLY_SLOTS + slot % TALLY_SLOTS;
}

SHARED_FN double *kept_origin(const Tally *tally, int column) {
    return slot_at(tally_sums(tally, column), COLUMN_SUMS, tally->slots);
}

/* `row` is phase * count + step. */
SHARED_FN double *step_sums(const Tally *tally, int column, const TallyAxis *axis, int64_t row) {
    return tally_sums(tally, column) + axis->steps_at + row * 2 * axis->step_slots;
}

SHARED_FN int64_t track_count(const TallyAxis *axis) {
    return axis->stride * axis->phases;
}

/* The tracks' sums, and with `gaps` their counts after them; or those of the parts, see first_part. */
SHARED_FN double *tally_tracks(const Tally *tally, int column, const TallyAxis *axis) {
    return tally->state + tally->working_at + column * tally->column_working + axis->tracks_at;
}

SHARED_FN double tally_origin(const Tally *tally, int column) {
    const double first = tally_values(tally, column)[0];
    if (tally->first)
        return *kept_origin(tally, column);
    return column && isfinite(first) ? first : 0;
}

/* In these three, `slot` points at the slot's SUM_DEFINED. */
SHARED_FN void add_to_moments(double *slot, double value, double origin) {
    const bool defined = fabs(value) < INFINITY;
    const double counted = defined ? value - origin : 0;
    slot[SUM_DEFINED * TALLY_SLOTS] += defined ? 1 : 0;
    slot[SUM_VALUES * TALLY_SLOTS] += counted;
    slot[SUM_SQUARES * TALLY_SLOTS] += counted * counted;
}

SHARED_FN bool may_be_extreme(const double *slot, double value) {
    return (slot[SUM_DEFINED * TALLY_SLOTS] == 0) | (value < slot[SUM_LEAST * TALLY_SLOTS]) |
           (value > slot[SUM_MOST * TALLY_SLOTS]);
}

SHARED_FN void add_to_column(double *slot, double value, double origin, double point) {
    const bool first = fabs(value) < INFINITY && slot[SUM_DEFINED * TALLY_SLOTS] == 0;
    if (first || value < slot[SUM_LEAST * TALLY_SLOTS]) {
        slot[SUM_LEAST * TALLY_SLOTS] = value;
        slot[SUM_LEAST_AT * TALLY_SLOTS] = point;
    }
    if (first || value > slot[SUM_MOST * TALLY_SLOTS]) {
        slot[SUM_MOST * TALLY_SLOTS] = value;
        slot[SUM_MOST_AT * TALLY_SLOTS] = point;
    }
    add_to_moments(slot, value, origin);
}

SHARED_FN void add_to_step(double *sum, double *count, double value) {
    const bool defined = fabs(value) < INFINITY;
    *sum += defined ? value : 0;
    *count += defined ? 1 : 0;
}

/* Youngs and Cramer's update: by how much one more value raises the squares about a line's mean, where `seen` came
 * before it and add up to `sum`. */
SHARED_FN double line_weight(double seen) {
    return seen > 0 ? 1 / (seen * (seen + 1)) : 0;
}

SHARED_FN double line_squares(double sum, double seen, double weight, double distance) {
    const double gap = seen * distance - sum;
    return gap * gap * weight;
}

/* Returns what the value adds to its slot's squares. */
SHARED_FN double add_to_line(const Tally *tally, const TallyAxis *axis, double *track, int step, double distance) {
    double *counted = track + track_count(axis);
    const double sum = step ? *track : 0, seen = tally->gaps && step ? *counted : step;
    const bool passed_over = tally->gaps && !(fabs(distance) < INFINITY);
    *track = passed_over ? sum : sum + distance;
    if (tally->gaps)
        *counted = passed_over ? seen : seen + 1;
    return passed_over ? 0 : line_squares(sum, seen, line_weight(seen), distance);
}

/* In points. */
SHARED_FN int64_t slab_length(const TallyAxis *axis) {
    return axis->stride * axis->count;
}

SHARED_FN int64_t slab_parts(const TallyAxis *axis) {
    return axis->stride * axis->parts;
}

/* The sum of a slab's first part. Its point k belongs to part k % slab_parts. Each part has its count part_pitch after
 * its sum, and its squares as far again. */
SHARED_FN double *first_part(const Tally *tally, int column, const TallyAxis *axis, int64_t slab) {
    return tally_tracks(tally, column, axis) + slab % axis->phases * slab_parts(axis);
}

SHARED_FN int64_t part_pitch(const TallyAxis *axis) {
    return track_count(axis) * axis->parts;
}

SHARED_FN void add_to_part(double *sum, double *seen, double *squares, double distance) {
    const bool defined = fabs(distance) < INFINITY;
    const double added = line_squares(*sum, *seen, line_weight(*seen), distance);
    *squares += defined ? added : 0;
    *sum += defined ? distance : 0;
    *seen += defined ? 1 : 0;
}

/* Lines are numbered in the order in which they end. */
SHARED_FN int64_t lines_ended(const TallyAxis *axis, int64_t points) {
    const int64_t in_last_step = points % slab_length(axis) - (slab_length(axis) - axis->stride);
    return points / slab_length(axis) * axis->stride + (in_last_step > 0 ? in_last_step : 0);
}

/* Adds a line's squares to its slot, by Chan, Golub and LeVeque's rule, and clears its parts for another. */
SHARED_FN void merge_parts(const Tally *tally, int column, const TallyAxis *axis, int64_t line) {
    double *part = first_part(tally, column, axis, line / axis->stride) + line % axis->stride;
    const int64_t pitch = part_pitch(axis);
    double sum = 0, seen = 0, squares = 0;
    for (int k = 0; k < axis->parts; k++, part += axis->stride) {
        const double gap = seen * part[0] - part[pitch] * sum, weight = seen * part[pitch] * (seen + part[pitch]);
        squares += part[2 * pitch] + (weight > 0 ? gap * gap / weight : 0);
        sum += part[0];
        seen += part[pitch];
        part[0] = part[pitch] = part[2 * pitch] = 0;
    }
    tally_sums(tally, column)[axis->squares_at + (line & (tally->slots - 1))] += squares;
}

/* `point` is that of `after`, whose axis value is the larger of the two. Among equals the first point wins. */
SHARED_FN void weigh_cliff(double *slot, double before, double after, int64_t point) {
    const double height = fabs(after - before), highest = slot[CLIFF_HEIGHT * TALLY_SLOTS];
    if (!(height > highest || (height == highest && (double)point < slot[CLIFF_AT * TALLY_SLOTS])))
        return;
    slot[CLIFF_HEIGHT * TALLY_SLOTS] = height;
    slot[CLIFF_BEFORE * TALLY_SLOTS] = before;
    slot[CLIFF_AFTER * TALLY_SLOTS] = after;
    slot[CLIFF_AT * TALLY_SLOTS] = (double)point;
}

/* A step along an axis, with those that have the next lower and the next higher value; or -1. */
typedef struct {
    int step, lower, upper;
} Rung;

SHARED_FN Rung rung_at(const Tally *tally, const TallyAxis *axis, int step) {
    const double *neighbours = tally->state + axis->neighbours_at + 2 * (int64_t)step;
    const Rung rung = {step, (int)neighbours[0], (int)neighbours[1]};
    return rung;
}

/* Where a track keeps a step's value for the next batch. */
SHARED_FN double *kept_value(const Tally *tally, const TallyAxis *axis, int64_t track, int step) {
    return tally->state + axis->previous_at + track + (axis->unordered ? step * track_count(axis) : 0);
}

/* The first position whose value a later batch may need. It may be negative. */
SHARED_FN int64_t first_kept(const Tally *tally, const TallyAxis *axis) {
    return tally->count - (axis->unordered ? slab_length(axis) : axis->stride);
}

/* Compares a point with those of its neighbours that come before it in the grid. */
SHARED_FN void add_to_cliff(const Tally *tally, const TallyAxis *axis, int64_t track, Rung rung, int position) {
    const double *values = tally_values(tally, tally->headline);
    const int64_t point = tally->first + position, lower = position + (rung.lower - rung.step) * axis->stride,
                  upper = position + (rung.upper - rung.step) * axis->stride;
    double *slot = slot_at(tally->state + axis->cliff_at, CLIFF_SUMS, point & (tally->slots - 1));
    if (rung.lower >= 0 && lower < position)
        weigh_cliff(slot, lower >= 0 ? values[lower] : *kept_value(tally, axis, track, rung.lower), values[position],
                    point);
    if (rung.upper >= 0 && upper < position)
        weigh_cliff(slot, values[position], upper >= 0 ? values[upper] : *kept_value(tally, axis, track, rung.upper),
                    tally->first + upper);
}

/* The work divides into pieces that share no sum: per column, one for its own sums and one per axis; and one per axis
 * for the cliffs, as if they were a last column. */
SHARED_FN int tally_pieces(const Tally *tally) {
    return (tally->column_count + 1) * (tally->axis_count + 1);
}

/* Threads may take different pieces at once. */
void tally_on_cpu(const Tally *tally, int piece);
