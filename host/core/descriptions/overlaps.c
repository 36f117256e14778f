/* The matrix of liquidity-weighted overlaps, as in Cont and Schaanning's Figures 3 and 5. */
#include "host/core/descriptions/description.h"
#include "host/core/maths/dense.h"
#include "host/core/maths/statistics.h"
#include "host/core/system/overlap.h"

enum { BANKS_PAIRED = 300, EIGENVALUES = 20, LARGEST_MATRIX = 3000 };

/* Each pair once, and the banks from the highest index down. */
static void fill_overlaps(const Described *described, Frame *table) {
    const System *system = &described->system;
    const Sparse *held = &system->securities;
    const double *depths = estimated_depths(described);
    const Eigen index = bank_index(described->arena, system, depths, INDEX_ERI, NULL);
    const int *order = falling_order(described->arena, index.vector, system->bank_count);
    const int count = LESSER(system->bank_count, BANKS_PAIRED);
    double *over_depth = NEW(described->arena, double, system->market_count);
    if (count < system->bank_count)
        warn("overlaps.csv has only the %d banks of the highest Endogenous Risk Index", count);
    for (const int *bank = order; bank < order + count; bank++) {
        memset(over_depth, 0, (size_t)system->market_count * sizeof *over_depth);
        for (EACH_CELL(held, *bank, cell))
            over_depth[held->index[cell]] = held->value[cell] / depths[held->index[cell]];
        for (const int *other = bank + 1; other < order + count; other++) {
            double overlap = 0;
            for (EACH_CELL(held, *other, cell))
                overlap += held->value[cell] * over_depth[held->index[cell]];
            frame_put_labels(table, WORDS(system->bank_ids.items[*bank], system->bank_ids.items[*other]));
            frame_put(table, overlap);
        }
    }
}

const Description overlaps_description = {"overlaps",
                                          WORDS("bank", "other"),
                                          COLUMNS({"weighted_overlap", 0, MONEY, "Liquidity-weighted overlap"}),
                                          DEPTH_SLOTS,
                                          fill_overlaps,
                                          .remark =
                                              "An overlap is what one bank would lose if the other sold all its "
                                              "securities, at the estimated market depths and with linear impact."};

/* F F' and F' F have the same eigenvalues but for zeros, so this takes the smaller. */
static void fill_eigenvalues(const Described *described, Frame *table) {
    Arena *arena = described->arena;
    const double *depths = estimated_depths(described);
    Sparse factor = described->system.securities;
    factor.value = NEW(arena, double, sparse_cells(&factor));
    for (int cell = 0; cell < sparse_cells(&factor); cell++)
        factor.value[cell] = described->system.securities.value[cell] / sqrt(depths[factor.index[cell]]);
    factor = factor.rows < factor.columns ? sparse_transpose(arena, &factor, NULL) : factor;
    const int size = factor.columns;
    if (size > LARGEST_MATRIX)
        refuse("%s: eigenvalues are described for up to %d banks or markets", described->plan->study->origin,
               LARGEST_MATRIX);
    double *matrix = NEW(arena, double, (size_t)size *(size_t)size), *values = NEW(arena, double, size);
    for (int row = 0; row < factor.rows; row++)
        for (EACH_CELL(&factor, row, a))
            for (EACH_CELL(&factor, row, b))
                matrix[(size_t)factor.index[a] * (size_t)size + (size_t)factor.index[b]] +=
                    factor.value[a] * factor.value[b];
    if (size && !symmetric_eigenvalues(size, matrix, values))
        fail("the eigenvalues of the overlap matrix could not be found");
    for (int rank = 1; rank <= LESSER(size, EIGENVALUES); rank++)
        PUT_NUMBERS(table, rank, fmax(values[size - rank], 0), fmax(values[size - rank], 0) / sum_of(values, size));
}

const Description eigenvalues_description = {"eigenvalues", (const char *const[]){NULL},
                                             COLUMNS({"rank", 0, COUNT}, {"eigenvalue", 0, MONEY, "Eigenvalue"},
                                                     {"share_of_trace", 0, RATIO, "Share of all eigenvalues (%)"}),
                                             DEPTH_SLOTS, fill_eigenvalues};
