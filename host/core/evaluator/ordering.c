#include "host/core/evaluator/ordering.h"

#include <stdlib.h>

enum { FEWEST_WORTH_ORDERING = 512 };

typedef struct {
    int bank, lenders, borrowers;
} Links;

static int compare_links(const void *left, const void *right) {
    const Links *a = left, *b = right;
    if (a->lenders != b->lenders)
        return b->lenders - a->lenders;
    return a->borrowers != b->borrowers ? b->borrowers - a->borrowers : a->bank - b->bank;
}

/* The busiest banks come to share cache lines, loops over their lenders are alike in length, and those that owe
 * nothing, and so pass no loss on, come last. */
static int *busiest_first(Scope *scope, const Sparse *loans) {
    Links *links = NEW(scope, Links, loans->rows);
    int *order = NEW(scope, int, loans->rows);
    for (int i = 0; i < loans->rows; i++) {
        links[i].bank = i;
        for (EACH_CELL(loans, i, cell)) {
            links[i].borrowers++;
            links[loans->index[cell]].lenders++;
        }
    }
    qsort(links, (size_t)loans->rows, sizeof *links, compare_links);
    for (int i = 0; i < loans->rows; i++)
        order[i] = links[i].bank;
    return order;
}

/* `new_column` may be NULL, for columns that stay. */
static Sparse renumbered(Scope *scope, const Sparse *matrix, const int *new_row, const int *new_column) {
    Entries entries = {0};
    for (int row = 0; row < matrix->rows; row++)
        for (EACH_CELL(matrix, row, cell)) {
            const int column = matrix->index[cell];
            entries_add(scope, &entries, new_row[row], new_column ? new_column[column] : column, matrix->value[cell]);
        }
    return sparse_from(scope, &entries, matrix->rows, matrix->columns);
}

static void renumber_system(Scope *scope, System *system, const int *place) {
    Bank *banks = NEW(scope, Bank, system->bank_count);
    for (int i = 0; i < system->bank_count; i++)
        banks[place[i]] = system->banks[i];
    system->banks = banks;
    system->holdings = renumbered(scope, &system->holdings, place, NULL);
    system->loans = renumbered(scope, &system->loans, place, place);
    system_finish(scope, system);
}

static Scenario renumbered_scenario(Scope *scope, Scenario scenario, const int *place) {
    ShockRow *rows = NEW(scope, ShockRow, scenario.count);
    for (int k = 0; k < scenario.count; k++) {
        rows[k] = scenario.rows[k];
        rows[k].bank = rows[k].bank == EVERY_BANK ? EVERY_BANK : place[rows[k].bank];
    }
    scenario.rows = rows;
    return scenario;
}

static const double *renumbered_factors(Scope *scope, const double *factors, const int *place, int banks) {
    double *moved = NEW(scope, double, banks);
    for (int i = 0; i < banks; i++)
        moved[place[i]] = factors[i];
    return moved;
}

void order_banks(Preparation *preparation) {
    Scope *scope = preparation->scratch;
    const int banks = preparation->system.bank_count;
    if (!(preparation->model->needs & NEEDS_ORDER) || banks < FEWEST_WORTH_ORDERING)
        return;
    const int *order = busiest_first(scope, &preparation->system.loans);
    int *place = NEW(scope, int, banks);
    for (int i = 0; i < banks; i++)
        place[order[i]] = i;
    Scenario *scenarios = NEW(scope, Scenario, preparation->scenario_count);
    for (int k = 0; k < preparation->scenario_count; k++)
        scenarios[k] = renumbered_scenario(scope, preparation->scenarios[k], place);
    const double **by_bank = NEW(scope, const double *, PARAM_SLOTS);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (preparation->by_bank[slot])
            by_bank[slot] = renumbered_factors(scope, preparation->by_bank[slot], place, banks);
    renumber_system(scope, &preparation->system, place);
    preparation->scenarios = scenarios;
    preparation->by_bank = by_bank;
    image_bytes(preparation->image, ARRAY_BANK_NUMBER, order, (size_t)banks * sizeof *order);
}
