/* Warnings of what a system is allowed to say, but is likely a mistake. */
#include "host/core/base/errors.h"
#include "host/core/system/system.h"

/* Warns once of all the banks that are `odd`. */
static void warn_of_banks(Arena *arena, const System *system, const bool *odd, const char *complaint,
                          const char *advice) {
    Names found = {0};
    int line = 0;
    for (int i = 0; i < system->bank_count; i++)
        if (odd[i] && names_add(arena, &found, bank_name(system, i)) == 0)
            line = system->banks.lines[i];
    if (found.count)
        warn("%s: %s for %s; %s", system_place(arena, system, "banks.csv", line), complaint,
             names_quoted(arena, &found, 5), advice);
}

static void warn_of_volatilities(Arena *arena, const System *system) {
    const double *volatility = numbers_of(&system->assets, "volatility");
    for (int m = 0; m < system->asset_count; m++)
        if (system->asset_market[m] >= 0 && volatility[m] > 0.1) {
            warn("%s: a daily volatility of %g is very high; is it annual, or in percent?",
                 asset_place(arena, system, m), volatility[m]);
            return;
        }
}

void warn_of_likely_mistakes(Arena *arena, const System *system) {
    static const char units[] = "are all files in the same unit?";
    SCRATCH(scratch, arena);
    const int banks = system->bank_count;
    const double *assets = total_assets(scratch, system);
    bool *rich = NEW(scratch, bool, banks), *thin = NEW(scratch, bool, banks), *indebted = NEW(scratch, bool, banks);
    bool *insolvent = NEW(scratch, bool, banks), *sums = NEW(scratch, bool, banks);
    const TotalVerdict *totals = find_totals(scratch, system);
    for (int i = 0; i < banks; i++) {
        const double equity = system->equity[i];
        sums[i] = totals[i] != TOTAL_NOT;
        insolvent[i] = equity <= 0;
        rich[i] = equity > assets[i] * (1 + 1e-9);
        thin[i] = equity > 0 && assets[i] > 1000 * equity;
        indebted[i] = system->owed[i] > assets[i] * (1 + 1e-9);
    }
    warn_of_banks(scratch, system, insolvent, "equity is zero or less",
                  "such a bank is insolvent, and has failed before the shock");
    warn_of_banks(scratch, system, sums, "the row looks like a total of others",
                  "it counts as a bank, so remove it if it is none");
    warn_of_banks(scratch, system, rich, "equity is above total assets", units);
    warn_of_banks(scratch, system, thin, "total assets are over 1,000 times equity", units);
    warn_of_banks(scratch, system, indebted, "interbank debt is above total assets", units);
    warn_of_volatilities(scratch, system);
}
