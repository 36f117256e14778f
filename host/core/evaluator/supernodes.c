#include "host/core/evaluator/packing.h"

typedef struct {
    const Sparse *debts;
    int members[PACKED_GROUP], size;
    int *lenders, lender_count;
    bool *lends, *placed; /* by bank */
} Supernode;

static void join(Supernode *supernode, int bank) {
    supernode->members[supernode->size++] = bank;
    supernode->placed[bank] = true;
    for (EACH_CELL(supernode->debts, bank, cell))
        if (!supernode->lends[supernode->debts->index[cell]]) {
            supernode->lends[supernode->debts->index[cell]] = true;
            supernode->lenders[supernode->lender_count++] = supernode->debts->index[cell];
        }
}

/* The lenders that the bank shares with the supernode, less those that either would be given in vain. */
static int saving(const Supernode *supernode, int bank) {
    int shared = 0, own = 0;
    for (EACH_CELL(supernode->debts, bank, cell), own++)
        shared += supernode->lends[supernode->debts->index[cell]];
    return shared - (own - shared) - (supernode->lender_count - shared);
}

/* Returns the saving, or 0 if no bank is like enough. */
static int admit_closest(Supernode *supernode) {
    int best = 0, most = 0;
    for (int bank = 0; bank < supernode->debts->rows; bank++) {
        const int saved = supernode->placed[bank] ? 0 : saving(supernode, bank);
        best = saved > most ? bank : best;
        most = GREATER(saved, most);
    }
    if (most < LEAST_SAVING)
        return 0;
    join(supernode, best);
    return most;
}

/* Returns the savings of the others that join, each times the lenders that the supernode then has. */
static double gather_supernode(Supernode *supernode, int first) {
    double savings = 0;
    supernode->size = supernode->lender_count = 0;
    join(supernode, first);
    for (int saved; supernode->size < PACKED_GROUP && (saved = admit_closest(supernode)) > 0;)
        savings += (double)saved * supernode->lender_count;
    return savings;
}

/* Returns the lenders, with the supernode's own first, and clears them from it. */
static int *take_lenders(Arena *arena, Supernode *supernode) {
    int *columns = NEW(arena, int, supernode->lender_count + 1), count = 0;
    for (int k = 0; k < supernode->size + supernode->lender_count; k++) {
        const int bank = k < supernode->size ? supernode->members[k] : supernode->lenders[k - supernode->size];
        if (supernode->lends[bank])
            columns[count++] = bank;
        supernode->lends[bank] = false;
    }
    return columns;
}

/* Row i gets the `lengths[i]` columns at `columns[i]`. */
static Sparse filled_in(Arena *arena, const Sparse *debts, int *const *columns, const int *lengths) {
    Sparse rows = {debts->rows, debts->columns, NEW(arena, int, debts->rows + 1)};
    for (int i = 0; i < debts->rows; i++)
        rows.start[i + 1] = rows.start[i] + lengths[i];
    rows.index = NEW(arena, int, sparse_cells(&rows));
    rows.value = NEW(arena, double, sparse_cells(&rows));
    double *owed = NEW(arena, double, debts->columns);
    for (int i = 0; i < debts->rows; i++) {
        for (EACH_CELL(debts, i, cell))
            owed[debts->index[cell]] = debts->value[cell];
        for (EACH_CELL(&rows, i, cell)) {
            const int lender = rows.index[cell] = columns[i][cell - rows.start[i]];
            rows.value[cell] = owed[lender];
            owed[lender] = 0;
        }
    }
    return rows;
}

/* A push can save no more stores than it has. */
static bool is_worth_a_search(const Sparse *debts) {
    double most_savings = 0;
    for (int i = 0; i < debts->rows; i++)
        most_savings += pow(debts->start[i + 1] - debts->start[i], 2);
    return debts->rows <= MOST_BANKS_FOR_SUPERNODES && most_savings > (double)LEAST_MEAN_SAVING * sparse_cells(debts);
}

Supernodes supernodes_of(Arena *arena, const Sparse *debts) {
    const int banks = debts->rows;
    const Supernodes none = {NULL, *debts};
    if (!is_worth_a_search(debts))
        return none;
    double savings = 0;
    Supernode supernode = {debts, .lenders = NEW(arena, int, banks), .lends = NEW(arena, bool, banks),
                           .placed = NEW(arena, bool, banks)};
    ScheduledRow *schedule = NEW(arena, ScheduledRow, banks);
    int **columns = NEW(arena, int *, banks), *lengths = NEW(arena, int, banks);
    for (int first = 0, taken = 0; first < banks; first++) {
        if (supernode.placed[first])
            continue;
        savings += gather_supernode(&supernode, first);
        int *lenders = take_lenders(arena, &supernode);
        for (int k = 0, end = taken + supernode.size; k < supernode.size; k++) {
            schedule[taken++] = (ScheduledRow){supernode.members[k], end};
            columns[supernode.members[k]] = lenders;
            lengths[supernode.members[k]] = supernode.lender_count;
        }
    }
    if (savings <= (double)LEAST_MEAN_SAVING * sparse_cells(debts))
        return none;
    return (Supernodes){schedule, filled_in(arena, debts, columns, lengths)};
}
