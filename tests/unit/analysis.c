/* What no output file shows whole: rebuilt and packed matrices, and numbers as text. */
#include "host/core/base/number.h"
#include "host/core/evaluator/packing.h"
#include "host/core/system/rebuild.h"
#include "host/core/system/synthetic.h"
#include "tests/unit/in_arena.h"

static void assert_same_sums(Arena *arena, const Sparse *got, const Sparse *want) {
    const double allowed = 1e-9 * sum_of(want->value, sparse_cells(want));
    const double *sums[] = {sparse_row_sums(arena, got), sparse_row_sums(arena, want), sparse_column_sums(arena, got),
                            sparse_column_sums(arena, want)};
    for (int row = 0; row < want->rows; row++)
        assert_near(sums[0][row], sums[1][row], allowed);
    for (int column = 0; column < want->columns; column++)
        assert_near(sums[2][column], sums[3][column], allowed);
    for (int cell = 0; cell < sparse_cells(got); cell++)
        assert_true(got->value[cell] > 0);
}

static double domestic_lending(const System *system, const Sparse *loans) {
    double sum = 0;
    for (int i = 0; i < loans->rows; i++)
        for (EACH_CELL(loans, i, cell)) {
            assert_int_not_equal(i, loans->index[cell]);
            sum += texts_of(&system->banks, "country")[i] == texts_of(&system->banks, "country")[loans->index[cell]]
                       ? loans->value[cell]
                       : 0;
        }
    return sum;
}

static void rebuilt_systems_keep_their_sums(Arena *arena, void *unused) {
    static const int sizes[] = {1, 2, 33, 130};
    (void)unused;
    for (int k = 0; k < 3 * LENGTH(sizes); k++) {
        const System *system = synthetic_system(arena, (SyntheticSize){sizes[k / 3], 9, (uint64_t)k, 1});
        for (int allocation = ALLOCATION_DIVERSIFIED; allocation <= ALLOCATION_DOMESTIC; allocation++) {
            const System other = reallocated(arena, system, allocation);
            assert_same_sums(arena, &other.holdings, &system->holdings);
        }
        const Network networks[] = {rebuilt_network(arena, system, NETWORK_MAX_ENTROPY, 5, false),
                                    rebuilt_network(arena, system, NETWORK_HALAJ_KOK, 5, false),
                                    rebuilt_network(arena, system, NETWORK_HALAJ_KOK, 5, true),
                                    rebuilt_network(arena, system, NETWORK_MIN_DENSITY, 5, false)};
        assert_true(sparse_cells(&networks[3].loans) <= 2 * system->bank_count);
        for (int n = 0; n < LENGTH(networks); n++)
            assert_same_sums(arena, &networks[n].loans, &system->loans);
        const double anywhere = domestic_lending(system, &networks[1].loans),
                     at_home = domestic_lending(system, &networks[2].loans);
        assert_true(system->bank_count < 33 || at_home > 2 * anywhere);
    }
}

/* Borrower i is in country i % countries, and has that country's lenders, but for a few. */
static Sparse debts_by_country(Arena *arena, int banks, int countries) {
    Entries entries = {0};
    for (int i = 0; i < banks; i++)
        for (int lender = 0; lender < banks; lender++)
            if (lender != i && (lender + i) % 41 &&
                (lender % countries == i % countries || (lender * (i % countries + 1) + i % countries) % 17 < 11))
                entries_add(arena, &entries, i, lender, 1 + i * banks + lender);
    return sparse_from(arena, &entries, banks, banks);
}

static void assert_one_supernode(const Sparse *rows, const ScheduledRow *first, const ScheduledRow *end) {
    const int *columns = rows->index + rows->start[first->row];
    const int length = rows->start[first->row + 1] - rows->start[first->row];
    assert_in_range(end - first, 1, PACKED_GROUP);
    for (const ScheduledRow *next = first; next < end; next++) {
        assert_int_equal(next->supernode_end, first->supernode_end);
        assert_int_equal(rows->start[next->row + 1] - rows->start[next->row], length);
        assert_memory_equal(rows->index + rows->start[next->row], columns, (size_t)length * sizeof *columns);
        for (int k = PACKED_GROUP; k < length; k++)
            assert_int_not_equal(columns[k], next->row);
    }
}

static void supernodes_keep_every_loan(Arena *arena, void *unused) {
    enum { BANKS = 83, COUNTRIES = 12 };
    const Sparse debts = debts_by_country(arena, BANKS, COUNTRIES), few = debts_by_country(arena, 20, 4);
    const Supernodes supernodes = supernodes_of(arena, &debts);
    double *difference = NEW(arena, double, BANKS *BANKS);
    int count = 0;
    (void)unused;
    assert_null(supernodes_of(arena, &few).schedule);
    assert_non_null(supernodes.schedule);
    for (int next = 0; next < BANKS; next = supernodes.schedule[next].supernode_end, count++)
        assert_one_supernode(&supernodes.debts, supernodes.schedule + next,
                             supernodes.schedule + supernodes.schedule[next].supernode_end);
    assert_in_range(count, BANKS / PACKED_GROUP, 2 * COUNTRIES);
    for (int next = 0; next < BANKS; next++) {
        const int i = supernodes.schedule[next].row;
        for (EACH_CELL(&supernodes.debts, i, cell))
            difference[i * BANKS + supernodes.debts.index[cell]] += supernodes.debts.value[cell];
        for (EACH_CELL(&debts, next, cell))
            difference[next * BANKS + debts.index[cell]] -= debts.value[cell];
    }
    for (int k = 0; k < BANKS * BANKS; k++)
        assert_true(difference[k] == 0);
}

static void numbers_read_back_exactly(void **state) {
    (void)state;
    for (int k = -3000; k < 3000; k++) {
        const double value = (k % 2 ? -1 : 1) * pow(1.26, k);
        char text[NUMBER_SIZE];
        double read;
        assert_true(read_number(text, write_number(text, value), &read) && read == value);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {ARENA_TEST(rebuilt_systems_keep_their_sums),
                                       ARENA_TEST(supernodes_keep_every_loan),
                                       cmocka_unit_test(numbers_read_back_exactly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
