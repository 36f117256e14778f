#include "host/core/evaluator/circles.h"

#include "host/core/base/limits.h"

#include <math.h>

/* The search takes the banks times the loans. */
enum { MOST_SEARCHED = 512 };
/* The stores that a bank must save to join a circle; and that a push must save, on average over the loans, for circles
 * to make up for their longer loops. */
enum { LEAST_SAVING = 3, LEAST_MEAN_SAVING = 24 };

typedef struct {
    const Sparse *debts;
    int members[PACKED_GROUP], size;
    int *lenders, lender_count;
    bool *lends, *placed; /* by bank */
} Circle;

static void join(Circle *circle, int bank) {
    circle->members[circle->size++] = bank;
    circle->placed[bank] = true;
    for (EACH_CELL(circle->debts, bank, cell))
        if (!circle->lends[circle->debts->index[cell]]) {
            circle->lends[circle->debts->index[cell]] = true;
            circle->lenders[circle->lender_count++] = circle->debts->index[cell];
        }
}

/* The lenders that the bank shares with the circle, less those that either would be given in vain. */
static int saving(const Circle *circle, int bank) {
    int shared = 0, own = 0;
    for (EACH_CELL(circle->debts, bank, cell), own++)
        shared += circle->lends[circle->debts->index[cell]];
    return shared - (own - shared) - (circle->lender_count - shared);
}

/* Returns the saving, or 0 if no bank is like enough. */
static int admit_likest(Circle *circle) {
    int best = 0, most = 0;
    for (int bank = 0; bank < circle->debts->rows; bank++) {
        const int saved = circle->placed[bank] ? 0 : saving(circle, bank);
        best = saved > most ? bank : best;
        most = GREATER(saved, most);
    }
    if (most < LEAST_SAVING)
        return 0;
    join(circle, best);
    return most;
}

/* Returns the savings of the others that join, each times the lenders that the circle then has. */
static double gather_round(Circle *circle, int first) {
    double savings = 0;
    circle->size = circle->lender_count = 0;
    join(circle, first);
    for (int saved; circle->size < PACKED_GROUP && (saved = admit_likest(circle)) > 0;)
        savings += (double)saved * circle->lender_count;
    return savings;
}

/* Returns the lenders, with the circle's own first, and clears them from it. */
static int *take_lenders(Scope *scope, Circle *circle) {
    int *columns = NEW(scope, int, circle->lender_count + 1), count = 0;
    for (int k = 0; k < circle->size + circle->lender_count; k++) {
        const int bank = k < circle->size ? circle->members[k] : circle->lenders[k - circle->size];
        if (circle->lends[bank])
            columns[count++] = bank;
        circle->lends[bank] = false;
    }
    return columns;
}

/* Row i gets the `lengths[i]` columns at `columns[i]`. */
static Sparse filled_in(Scope *scope, const Sparse *debts, int *const *columns, const int *lengths) {
    Sparse rows = {debts->rows, debts->columns, NEW(scope, int, debts->rows + 1)};
    for (int i = 0; i < debts->rows; i++)
        rows.start[i + 1] = rows.start[i] + lengths[i];
    rows.index = NEW(scope, int, sparse_cells(&rows));
    rows.value = NEW(scope, double, sparse_cells(&rows));
    double *owed = NEW(scope, double, debts->columns);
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
    return debts->rows <= MOST_SEARCHED && most_savings > (double)LEAST_MEAN_SAVING * sparse_cells(debts);
}

Circles circles_of(Scope *scope, const Sparse *debts) {
    const int banks = debts->rows;
    const Circles none = {NULL, *debts};
    if (!is_worth_a_search(debts))
        return none;
    double savings = 0;
    Circle circle = {debts, .lenders = NEW(scope, int, banks), .lends = NEW(scope, bool, banks),
                     .placed = NEW(scope, bool, banks)};
    Turn *turns = NEW(scope, Turn, banks);
    int **columns = NEW(scope, int *, banks), *lengths = NEW(scope, int, banks);
    for (int first = 0, taken = 0; first < banks; first++) {
        if (circle.placed[first])
            continue;
        savings += gather_round(&circle, first);
        int *lenders = take_lenders(scope, &circle);
        for (int k = 0, end = taken + circle.size; k < circle.size; k++) {
            turns[taken++] = (Turn){circle.members[k], end};
            columns[circle.members[k]] = lenders;
            lengths[circle.members[k]] = circle.lender_count;
        }
    }
    if (savings <= (double)LEAST_MEAN_SAVING * sparse_cells(debts))
        return none;
    return (Circles){turns, filled_in(scope, debts, columns, lengths)};
}
