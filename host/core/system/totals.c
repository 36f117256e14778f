/* A spreadsheet's row of sums would count as a bank, and halve every share of equity. */
#include "host/core/base/errors.h"
#include "host/core/base/texts.h"
#include "host/core/system/system.h"

/* Published figures are rounded, so their sum may be this far from the published total. */
static const double ROUNDING = 2e-3;
/* Looking for unnamed subtotals can take the square of the banks. */
enum { MOST_SUBTOTALLED = 10000 };

typedef struct {
    const System *system;
    const double *assets, *external; /* with its loans to banks, and without */
    const TotalVerdict *verdicts;
} Rows;

/* "Total" is one by its name alone, but "Total Germany" or "TotalBank" only may be. */
static TotalVerdict by_name(Arena *arena, const char *name) {
    const char *const *words = WORDS("total", "totals", "subtotal", "subtotals", "sum", "gesamt", "insgesamt", "summe",
                                     "zwischensumme", "totale", "totaal", "totalt", "razem", "ensemble");
    char *rest = arena_text(arena, "%s", name);
    int totals = 0, others = 0;
    for (char *word; (word = next_piece(&rest, " :-_()*.,")) != NULL;) {
        for (char *letter = word; *letter; letter++)
            *letter = (char)tolower((unsigned char)*letter);
        totals += word_index(words, word) >= 0;
        others += word_index(words, word) < 0 && word_index(WORDS("", "grand", "sub", "all", "of", "banks"), word) < 0;
    }
    if (same_heading(name, "all banks") || (totals && !others))
        return TOTAL_SURELY;
    return totals ? TOTAL_MAYBE : TOTAL_NOT;
}

static bool agree(double stated, double sum, double tolerance) {
    return fabs(stated - sum) <= tolerance * fabs(stated);
}

/* How many neighbouring banks, going by `step`, add up to row i in both equity and assets; or 0. */
static int banks_summed(const Rows *rows, int i, int step, double tolerance) {
    double equity = 0, assets = 0, external = 0;
    int count = 0, found = 0;
    for (int k = i + step; k >= 0 && k < rows->system->bank_count && external <= rows->assets[i] * 1.01; k += step) {
        if (rows->verdicts[k] == TOTAL_SURELY)
            continue;
        count++;
        equity += rows->system->equity[k];
        assets += rows->assets[k];
        external += rows->external[k];
        if (rows->assets[i] <= 0)
            break;
        if (agree(rows->system->equity[i], equity, tolerance) &&
            (agree(rows->assets[i], assets, tolerance) || agree(rows->assets[i], external, tolerance)))
            found = count;
    }
    return found;
}

TotalVerdict *find_totals(Arena *arena, const System *system) {
    const int banks = system->bank_count;
    TotalVerdict *verdicts = NEW(arena, TotalVerdict, banks);
    const Rows rows = {system, total_assets(arena, system), sparse_row_sums(arena, &system->holdings), verdicts};
    SCRATCH(scratch, arena);
    int others = banks - 1;
    for (int i = 0; i < banks; i++) {
        const TotalVerdict by_id = by_name(scratch, system->bank_ids.items[i]),
                           by_title = by_name(scratch, bank_name(system, i));
        verdicts[i] = GREATER(by_id, by_title);
        if (verdicts[i] == TOTAL_MAYBE && (banks_summed(&rows, i, -1, ROUNDING) || banks_summed(&rows, i, 1, ROUNDING)))
            verdicts[i] = TOTAL_SURELY;
        others -= verdicts[i] == TOTAL_SURELY;
    }
    for (int i = 0; i < banks && others >= 2; i += banks - 1)
        if (verdicts[i] != TOTAL_SURELY && banks_summed(&rows, i, i ? -1 : 1, ROUNDING) == others)
            verdicts[i] = others > 2 ? TOTAL_SURELY : TOTAL_MAYBE;
    for (int i = 0; i < banks; i++) {
        const bool has_loans = !system->only_totals && system->lent[i] + system->owed[i] > 0;
        if (!verdicts[i] && banks <= MOST_SUBTOTALLED &&
            GREATER(banks_summed(&rows, i, -1, 1e-9), banks_summed(&rows, i, 1, 1e-9)) > 1)
            verdicts[i] = TOTAL_MAYBE;
        verdicts[i] = has_loans ? TOTAL_NOT : verdicts[i];
    }
    return verdicts;
}
