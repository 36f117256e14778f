/* A worklist on the CPU, for fixed points of the form: loss = loans * value(loss), where values only rise.
 *
 * A pass visits only the active banks: those whose loss has passed a threshold. It relaxes each, which is to work out
 * its value again, and pushes the rise to its lenders at once, so every bank sees the changes of all before it.
 * The including program defines `struct Pass`, with whatever it needs, and `relax`. */
#pragma once

#include "kernels/common/program.h"
#include "kernels/cpu/packed.h"

/* Relaxing a bank must wait for the push before it, so `count` tiles may be interleaved. Bank i of tile k is then entry
 * i * count + k of each array, and a push finds a lender's losses in one place. */
typedef struct {
    const Tile *tiles;
    int count;
    real *losses, *values, *thresholds;
} Worklist;
enum { WORKLIST_ARRAYS = 3 };

typedef struct Pass Pass;
/* Updates bank i's value. Gives for each tile the rise to push, and the lanes in which the value can rise further.
 * `usual` is the caller's own, and is known at compile time. */
LANE_FN void relax(Worklist list, ptrdiff_t i, Pass *pass, real *rises, mask *open, bool usual);

LANE_FN bool is_active(Worklist list, ptrdiff_t i) {
    const ptrdiff_t first = i * list.count, last = first + list.count - 1;
    return any_lane(
        either(less(list.thresholds[first], list.losses[first]), less(list.thresholds[last], list.losses[last])));
}

/* A rise of zero is pushed too: it is rare, and a branch would wait for all the arithmetic before it. */
LANE_FN void visit(Worklist list, ptrdiff_t i, Pass *pass, Push *push, bool usual) {
    mask open[MOST_INTERLEAVED];
    relax(list, i, pass, push->amount, open, usual);
    FOR_EACH_OF (k, list.count) {
        const ptrdiff_t at = i * list.count + k;
        list.thresholds[at] = choose(open[k], larger(list.thresholds[at], list.losses[at]), constant(HUGE_REAL));
    }
}

LANE_FN void pass_by_rows(Worklist list, Pass *pass, bool usual) {
    const Matrix debts = *matrix_of(list.tiles, MATRIX_DEBTS);
    for (ptrdiff_t i = 0; i < debts.rows; i++) {
        if (!is_active(list, i))
            continue;
        Push push = {debts.value};
        visit(list, i, pass, &push, usual);
        push_rows(&push, 1, debts.index, debts.start[i], debts.start[i + 1], list.count, list.losses);
    }
}

/* From `next`, which is active, to the end of its supernode. A rise goes at once to the lenders within the supernode,
 * and then all go together to the others. Each loss gets the same terms in the same order as if pushed singly. */
LANE_FN void push_supernode(Worklist list, const Matrix *debts, const ScheduledRow *next, const ScheduledRow *end,
                            Pass *pass, bool usual) {
    Push pushes[PACKED_GROUP];
    int count = 0;
    do {
        const ptrdiff_t first = debts->start[next->row];
        Push *push = pushes + count++;
        visit(list, next->row, pass, push, usual);
        push->value = (const scalar *)debts->value + first;
        push_rows(push, 1, debts->index + first, 0, PACKED_GROUP, list.count, list.losses);
        while (++next < end && !is_active(list, next->row))
            continue;
    } while (next < end);
    const int32_t *start = debts->start + end[-1].row;
    /* Each number of rows gets a loop of its own. */
    FOR_EACH_OF (k, PACKED_GROUP)
        if (count == k + 1)
            push_rows(pushes, k + 1, debts->index + start[0], PACKED_GROUP, start[1] - start[0], list.count,
                      list.losses);
}

LANE_FN void pass_by_supernodes(Worklist list, Pass *pass, bool usual) {
    const Matrix debts = *matrix_of(list.tiles, MATRIX_DEBTS);
    const ScheduledRow *schedule = list.tiles->job->system.arrays[ARRAY_ROW_SCHEDULE];
    count_use(list.tiles, FAST_SUPERNODES);
    for (const ScheduledRow *next = schedule, *last = schedule + debts.rows; next < last;)
        if (is_active(list, next->row)) {
            const ScheduledRow *end = schedule + next->supernode_end;
            push_supernode(list, &debts, next, end, pass, usual);
            next = end;
        } else {
            next++;
        }
}

/* Pushes round the same way again and again, which could keep a slow iteration creeping for ever. This replaces tile
 * k's losses by a whole product. */
COLD_FN void sum_losses_afresh(Worklist list, int k, mask live) {
    const Matrix *loans = matrix_of(list.tiles, MATRIX_LOANS);
    for (ptrdiff_t i = 0; i < loans->rows; i++) {
        real loss = splat(0);
        FOR_CELLS (loans, i, cell)
            loss = multiply_add(cell_value(loans, cell), list.values[loans->index[cell] * list.count + k], loss);
        list.losses[i * list.count + k] = choose(live, loss, list.losses[i * list.count + k]);
    }
}
