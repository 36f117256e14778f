/* What all tile programs share, and what each must define.
 *
 * A tile is a few grid points side by side, each in a lane. `real` holds one number for each: a vector register on the
 * CPU, one thread's scalar on the GPU. The tile's state is rows of `real`: some per point, some per bank and some per
 * market. The back end supplies `real`, `mask` and `Tile` with their operations (kernels/cpu/tile.h,
 * kernels/cuda/tile.cuh), and runs
 *
 *     program_set_up, program_begin
 *     while any point is live:
 *         for each of PROGRAM_PRODUCTS steps: program_product's matrix product, then program_update on its rows
 *         program_close
 *     program_finish
 *
 * with a barrier after each step. On the GPU several workers share out the rows of a FOR_ loop, so inside a step
 * team_sync must separate writing a row from another worker's reading it. A point that is no longer live must come
 * through further iterations unchanged: that is why no result depends on its neighbours. All that a point needs is in
 * its lane of the state, so between iterations a back end may move it to another tile, and refill the lane.
 *
 * A program is a header in a model's folder. Where NAME_cpu.h stands beside NAME.h, the CPU runs that instead.
 * Every program defines:
 *
 *   PROGRAM_PRODUCTS        The matrix products in an iteration; may be 0. The build finds programs by this line.
 *   POINT_ROWS, BANK_ROWS   How many rows it has of each kind, before it includes this file. Point rows are numbered
 *                           from OWN_POINT_ROW.
 *   program_rows(job)       How many rows its state has in all.
 *   program_begin(t)        Fills the state, and sets ROW_LIVE and ROW_NEEDS_DOUBLE.
 *   program_close(t)        Ends an iteration, and clears ROW_LIVE at the points that have finished.
 *   program_finish(t)       Writes the results, with `emit`.
 *
 * One with products also defines:
 *
 *   program_product(job, step)            Which matrix multiplies which rows into which.
 *   program_update(t, step, first, last)  What follows once those rows of the product are known.
 *
 * The rest are optional:
 *
 *   PROGRAM_IN_PLACE          1 if updates may change the product's input as it goes, as in the Gauss-Seidel method.
 *   PROGRAM_SETS_UP           It has the next.
 *   program_set_up(t)         The first part of its start, which should read few parameters. The CPU notes which, and
 *                             reuses the result while they stay the same.
 *   PROGRAM_HAS_PERIODS       It has the next.
 *   program_next_period(t, k) Once no point is live, begins period k of a path, counted from 0, and sets ROW_LIVE.
 *                             Iterations follow as before: kernels/common/path.h.
 *   PROGRAM_COMPACTS_LANES    On the CPU, finished points give up their lanes without waiting for the whole tile.
 *   PROGRAM_RESULT_ROWS(job)  The first rows, which are all that program_finish reads. Only they move with a finished
 *                             point.
 *   PROGRAM_WORK(job)         The multiply-adds of an iteration beyond its products, which bound a GPU's launches.
 *   PROGRAM_ENTRY             On the CPU, a function that takes each sum of a product further: kernels/cpu/products.h.
 *   PROGRAM_LANE_AXIS         On the CPU, the parameter along which points do the most like work: kernels/cpu/chunks.h.
 *   PROGRAM_OWN_LOOP          On the CPU, it runs the jobs for which has_own_loop(job) holds by itself, in
 *                             own_loop(job, queue, workspace, notes), which needs own_loop_bytes(job). */
#pragma once

#include "kernels/job.h"

#ifndef PROGRAM_IN_PLACE
#define PROGRAM_IN_PLACE 0
#endif

#ifdef STRESSGRID_F32
#define HUGE_REAL 1e30
#define TINY_REAL 1e-30
#define LEAST_TOLERANCE 1e-6
#define FAILURE_SHARE 0x1p-21
#else
#define HUGE_REAL 1e290
#define TINY_REAL 1e-290
#define LEAST_TOLERANCE 0
/* A bank has failed once its equity is down to this share of what it had, which is zero but for rounding. */
#define FAILURE_SHARE 1e-12
#endif

SHARED_FN int bank_row(int banks, int field) {
    return POINT_ROWS + field * banks;
}

SHARED_FN int market_row(int banks, int markets, int field) {
    return bank_row(banks, BANK_ROWS) + field * markets;
}

#define POINT(t, field) CELL(t, field)
#define BANK(t, field, i) CELL_IN(t, bank_row((t)->banks, field), i)
#define MARKET(t, field, m) CELL_IN(t, market_row((t)->banks, (t)->markets, field), m)
#define FOR_BANKS(t, i) FOR_SHARE (t, i, 0, (t)->banks)
#define FOR_BANKS_WHERE(t, i, where) FOR_SHARE_WHERE (t, i, (t)->banks, where)
#define FOR_MARKETS(t, m) FOR_SHARE (t, m, 0, (t)->markets)
// NOLINTBEGIN(bugprone-macro-parentheses): it declares its argument
#define FOR_CELLS(matrix, row, cell)                                                                                   \
    for (cell_number cell = (matrix)->start[row], cell##_end = (matrix)->start[(row) + 1]; (cell) < cell##_end;        \
         (cell)++)
// NOLINTEND(bugprone-macro-parentheses)

/* Marks down every bank's securities from a row of price falls. */
SHARED_FN Product holdings_product(const Job *job, int market_field, int bank_field) {
    const DeviceView *system = &job->system;
    const Product product = {MATRIX_HOLDINGS, market_row(system->banks, system->markets, market_field),
                             bank_row(system->banks, bank_field)};
    return product;
}

/* Adds up each market's sales from a row of the shares that banks sell. */
SHARED_FN Product holders_product(const Job *job, int bank_field, int market_field) {
    const Product reverse = holdings_product(job, market_field, bank_field);
    const Product product = {MATRIX_HOLDERS, reverse.out, reverse.in};
    return product;
}

LANE_FN const Matrix *matrix_of(const Tile *t, int matrix) {
    return &t->job->system.matrices[matrix];
}

/* An entry of one of the system's arrays, which is the same at all points. */
LANE_FN real given(const Tile *t, int array, int entry) {
    return splat(((const scalar *)t->job->system.arrays[array])[entry]);
}

/* Bank i's factor on a parameter that may differ by bank. */
LANE_FN real bank_factor(const Tile *t, int slot, int i) {
    return splat(((const scalar *)t->job->system.by_bank[slot])[i]);
}

/* For a RARE_FN, which may write nothing. */
LANE_FN real unnoted_parameter(const Tile *t, int slot) {
    const Source *source = &t->job->sources[slot];
    if (source->at)
        return input(t, source->at);
    return splat(sizeof(scalar) == sizeof(float) ? (scalar)source->rounded : (scalar)source->value);
}

LANE_FN real parameter(const Tile *t, int slot) {
    note_read(t, slot);
    return unnoted_parameter(t, slot);
}

/* Whether a fast path is allowed. It counts as taken. */
LANE_FN bool takes(const Tile *t, int fast_path) {
    if (may_take(t->job, fast_path))
        count_use(t, fast_path);
    return may_take(t->job, fast_path);
}

LANE_FN real cell_value(const Matrix *matrix, cell_number cell) {
    return splat(((const scalar *)matrix->value)[cell]);
}

LANE_FN real constant(double value) {
    return splat((scalar)value);
}

LANE_FN real positive_part(real x) {
    return larger(x, splat(0));
}

LANE_FN real clamp_share(real x) {
    return smaller(positive_part(x), splat(1));
}

LANE_FN mask is_positive(real x) {
    return less(splat(0), x);
}

LANE_FN real count_if(mask where) {
    return only(where, splat(1));
}

LANE_FN real or_undefined(mask defined, real x) {
    return choose(defined, x, splat((scalar)NAN));
}

/* 0 where the denominator is not positive. */
LANE_FN real ratio(real numerator, real denominator) {
    return only(is_positive(denominator), numerator / denominator);
}

LANE_FN real magnitude(real x) {
    return larger(x, -x);
}

/* One row of a matrix times the state's rows from `in`. */
LANE_FN real row_dot(const Tile *t, int matrix_id, int row, int in) {
    const Matrix *matrix = matrix_of(t, matrix_id);
    real sum = splat(0);
    FOR_CELLS (matrix, row, cell)
        sum = multiply_add(cell_value(matrix, cell), CELL(t, in + matrix->index[cell]), sum);
    return sum;
}

LANE_FN bool wants(const Tile *t, int table) {
    return t->job->table_at[table] != 0;
}

/* The first column of a table's row. */
LANE_FN int table_row(const Tile *t, int table, int row, int fields) {
    return t->job->table_at[table] + row * fields;
}

/* For a value that all workers hold alike. */
LANE_FN void emit_once(const Tile *t, int column, real value) {
    if (team_leads(t))
        emit(t, column, value);
}

/* One field of the rounds table, for points that are live in their round number `round`, counted from 1. */
LANE_FN void emit_in_round(const Tile *t, real round, int fields, int field, real value) {
    const mask kept = both(is_positive(POINT(t, ROW_LIVE)), at_most(round, splat((scalar)t->job->recorded_rounds)));
    if (team_leads(t))
        emit_by_lane(t, kept, t->job->table_at[TABLE_ROUNDS] + field, (round - 1) * (scalar)fields, value);
}

/* Under mixed precision, a point that single precision may have decided wrongly is marked, and done again. */
LANE_FN bool in_mixed_precision(const Tile *t) {
    return sizeof(scalar) == sizeof(float) && t->job->needs_double_at;
}

LANE_FN void needs_double_if(const Tile *t, mask where) {
    raise_flag(t, ROW_NEEDS_DOUBLE, where);
}

LANE_FN mask is_near(real a, real b, real margin) {
    return less(magnitude(a - b), margin);
}

LANE_FN void emit_status(const Tile *t, real status) {
    emit_once(t, COLUMN_STATUS, status);
    if (!in_mixed_precision(t))
        return;
    team_sync(t);
    emit_once(t, t->job->needs_double_at,
              larger(POINT(t, ROW_NEEDS_DOUBLE), count_if(is_near(status, splat(POINT_NOT_CONVERGED), constant(0.5)))));
}

LANE_FN void load_parameter(const Tile *t, int row, int slot) {
    set_point(t, row, parameter(t, slot));
}

/* Undefined for a bank with no equity left. */
LANE_FN real leverage(real assets, real equity) {
    return or_undefined(is_positive(equity), assets / equity);
}

/* The first fields of a bank's row, which starts at column `at`. */
LANE_FN void emit_balance(const Tile *t, int at, real loss, real assets, real equity, real assets_left, real left) {
    emit(t, at + BANK_INITIAL_LOSS, loss);
    emit(t, at + BANK_EQUITY_BEFORE, equity);
    emit(t, at + BANK_LEVERAGE_BEFORE, leverage(assets, equity));
    emit(t, at + BANK_EQUITY_AFTER, left);
    emit(t, at + BANK_LEVERAGE_AFTER, leverage(assets_left, left));
}

/* The estimate of an iteration's cost that bounds a GPU's launches, in multiply-adds per point. */
enum { WORK_PER_ROW = 12 };
