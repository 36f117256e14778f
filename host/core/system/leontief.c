#include "host/core/system/leontief.h"

#include "host/core/base/errors.h"
#include "host/core/maths/dense.h"

/* Column sums alone come quicker by iteration once the matrix is large. */
enum { FACTORED_FOR_SUMS = 1000, MOST_SWEEPS = 100000 };

static noreturn void refuse_endless(const System *system) {
    refuse("%s: losses would circle among some banks for ever, because their assets are only loans to one another; "
           "the Leontief inverse does not exist",
           system->label);
}

static void iterate_reach(Arena *arena, const System *system, const double *inverse_assets, double *reach) {
    const Sparse creditors = sparse_transpose(arena, &system->loans, NULL);
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        bool moved = false;
        for (int j = 0; j < creditors.rows; j++) {
            double next = 0;
            for (EACH_CELL(&creditors, j, cell))
                next += creditors.value[cell] * inverse_assets[j] * (1 + reach[creditors.index[cell]]);
            moved |= !(next - reach[j] <= 1e-15 * next);
            reach[j] = next;
        }
        if (!moved)
            return;
    }
    refuse_endless(system);
}

/* Solves (I - A)' reach = A' 1 and, for the entries, (I - A) spillover = A, from one factorisation. */
static void factor(Arena *arena, const System *system, const double *inverse_assets, double *reach, Entries *entries) {
    const size_t banks = (size_t)system->bank_count;
    double *matrix = NEW(arena, double, banks *banks), *spillover = entries ? NEW(arena, double, banks *banks) : NULL;
    for (size_t i = 0; i < banks; i++) {
        matrix[i * banks + i] = 1;
        for (EACH_CELL(&system->loans, i, cell)) {
            const size_t j = (size_t)system->loans.index[cell];
            const double share = system->loans.value[cell] * inverse_assets[j];
            matrix[j * banks + i] = -share;
            reach[j] += share;
            if (spillover)
                spillover[j * banks + i] = share;
        }
    }
    if (!solve_both_ways((int)banks, matrix, reach, spillover))
        refuse_endless(system);
    for (size_t k = 0; spillover && k < banks * banks; k++)
        entries_add(arena, entries, (int)(k % banks), (int)(k / banks), spillover[k]);
}

Leontief leontief_solve(Arena *arena, const System *system, const double *inverse_assets, bool whole) {
    const int banks = system->bank_count;
    Leontief result = {.reach = NEW(arena, double, banks)};
    SCRATCH(scratch, arena);
    Entries entries = {0};
    if (whole && banks > MOST_FACTORED_BANKS)
        refuse("%s: the accounting model's banks table needs the whole Leontief inverse, which is limited to %d banks",
               system->label, MOST_FACTORED_BANKS);
    if (whole || banks <= FACTORED_FOR_SUMS)
        factor(scratch, system, inverse_assets, result.reach, whole ? &entries : NULL);
    else
        iterate_reach(scratch, system, inverse_assets, result.reach);
    for (int j = 0; j < banks; j++)
        if (!(fabs(result.reach[j]) < 1e12))
            refuse_endless(system);
    result.spillover = sparse_from(arena, &entries, banks, banks);
    return result;
}
