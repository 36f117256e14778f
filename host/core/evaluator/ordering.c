#include "host/core/evaluator/ordering.h"

#include <stdlib.h>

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
static int *busiest_first(Arena *arena, const Sparse *loans) {
    Links *links = NEW(arena, Links, loans->rows);
    int *order = NEW(arena, int, loans->rows);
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
static Sparse renumbered(Arena *arena, const Sparse *matrix, const int *new_row, const int *new_column) {
    Entries entries = {0};
    for (int row = 0; row < matrix->rows; row++)
        for (EACH_CELL(matrix, row, cell)) {
            const int column = matrix->index[cell];
            entries_add(arena, &entries, new_row[row], new_column ? new_column[column] : column, matrix->value[cell]);
        }
    return sparse_from(arena, &entries, matrix->rows, matrix->columns);
}

static void renumber_system(Arena *arena, System *system, const int *order, const int *place) {
    const AmountRows given = system->holding_rows;
    system->banks = data_rows(arena, &system->banks, order, system->bank_count);
    system->holding_rows.entries = NEW(arena, Entry, given.further.rows);
    for (int k = 0; k < given.further.rows; k++)
        system->holding_rows.entries[k] =
            (Entry){place[given.entries[k].row], given.entries[k].column, given.entries[k].value};
    system->holdings = renumbered(arena, &system->holdings, place, NULL);
    system->loans = renumbered(arena, &system->loans, place, place);
    system_finish(arena, system);
}

static Scenario renumbered_scenario(Arena *arena, Scenario scenario, const int *place) {
    ShockRow *rows = NEW(arena, ShockRow, scenario.count);
    for (int k = 0; k < scenario.count; k++) {
        rows[k] = scenario.rows[k];
        rows[k].bank = rows[k].bank == EVERY_BANK ? EVERY_BANK : place[rows[k].bank];
    }
    scenario.rows = rows;
    return scenario;
}

static const double *renumbered_factors(Arena *arena, const double *factors, const int *place, int banks) {
    double *moved = NEW(arena, double, banks);
    for (int i = 0; i < banks; i++)
        moved[place[i]] = factors[i];
    return moved;
}

void order_banks(Preparation *preparation) {
    Arena *arena = preparation->scratch;
    const int banks = preparation->system.bank_count;
    if (!(preparation->model->needs & NEEDS_ORDER) || banks < FEWEST_BANKS_TO_ORDER ||
        has_bit(preparation->disabled, FAST_BANK_ORDER))
        return;
    const int *order = busiest_first(arena, &preparation->system.loans);
    int *place = NEW(arena, int, banks);
    for (int i = 0; i < banks; i++)
        place[order[i]] = i;
    Scenario *scenarios = NEW(arena, Scenario, preparation->scenario_count);
    for (int k = 0; k < preparation->scenario_count; k++)
        scenarios[k] = renumbered_scenario(arena, preparation->scenarios[k], place);
    const double **by_bank = NEW(arena, const double *, PARAM_SLOTS);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (preparation->by_bank[slot])
            by_bank[slot] = renumbered_factors(arena, preparation->by_bank[slot], place, banks);
    renumber_system(arena, &preparation->system, order, place);
    preparation->scenarios = scenarios;
    preparation->by_bank = by_bank;
    pack_bytes(preparation->packed, ARRAY_BANK_NUMBER, order, (size_t)banks * sizeof *order);
}
