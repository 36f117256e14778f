/* The search starts from the least uniform add-on. It trims each bank's equity as far as the condition allows; then it
 * tries smaller totals, moving equity between banks until the condition holds again, and trims once more. */
#include "host/core/questions/recapitalise.h"

#include "host/core/maths/statistics.h"
#include "host/core/questions/shortfall.h"

#include <string.h>

enum { LEVELS = 16, MOST_TRIMS = 400, MOST_TRIMMED = 128, STARTS = 4, MOST_CHECKED = 20000 };
/* Shares of the total: a smaller saving is not worth another round of trimming, or of moving equity. */
static const double LEAST_TRIM = 1e-6, LEAST_CUT = 0.002;

typedef struct {
    Answer answer;
    const Plan *plan;
    const System *system;
    Shortfall shortfall;
    Search search;
    int banks;
    const double *assets;
    double *trials; /* LEVELS rows for each of MOST_TRIMMED banks */
    Score *scores;
} Rescue;

static double *scaled(const Rescue *rescue, double *to, const double *from, double factor) {
    for (int i = 0; i < rescue->banks; i++)
        to[i] = from[i] * factor;
    return to;
}

static double *trial(const Rescue *rescue, int row) {
    return rescue->trials + (size_t)row * rescue->banks;
}

/* The least share of total assets that does it on the binding points, or NaN. The first look is over a wide range. */
static double least_uniform(Rescue *rescue) {
    enum { WIDE = 8 * LEVELS };
    double below = 0, at = NAN, shares[WIDE];
    for (int pass = 0; pass < 7 && (!pass || !isnan(at)); pass++) {
        const int count = pass ? LEVELS : WIDE;
        for (int k = 0; k < count; k++)
            scaled(rescue, trial(rescue, k), rescue->assets,
                   shares[k] = pass ? below + (at - below) * (k + 1) / (LEVELS + 1) : exp2((k + 1 - WIDE) / 8.0));
        search_score(&rescue->search, rescue->trials, count, rescue->scores);
        int first = 0;
        while (first < count && rescue->scores[first].value < 0)
            first++;
        below = first ? shares[first - 1] : below;
        at = first < count ? shares[first] : at;
    }
    return at;
}

static double level_share(int level) {
    return level < 6 ? 1 - level / 8.0 : exp2(-0.5 * level * level / 8);
}

/* What each of some banks could do without, if the others kept theirs. */
static void find_spare(Rescue *rescue, const double *capital, double *spare) {
    int banks[MOST_TRIMMED], count = 0;
    const int first = (int)(random_uniform(&rescue->search.random) * rescue->banks);
    for (int k = 0; k < rescue->banks; k++) {
        const int i = (first + k) % rescue->banks;
        spare[i] = 0;
        if (capital[i] > 0 && count < MOST_TRIMMED)
            banks[count++] = i;
    }
    for (int row = 0; row < count * LEVELS; row++)
        scaled(rescue, trial(rescue, row), capital, 1)[banks[row / LEVELS]] *= 1 - level_share(row % LEVELS);
    search_score(&rescue->search, rescue->trials, count * LEVELS, rescue->scores);
    for (int row = 0; row < count * LEVELS; row++)
        if (rescue->scores[row].value == 0)
            spare[banks[row / LEVELS]] =
                fmax(spare[banks[row / LEVELS]], capital[banks[row / LEVELS]] * level_share(row % LEVELS));
}

/* Takes a part of what all can spare, or all of what some can: whichever saves more and keeps the condition. The banks
 * with most to spare come first, or else they come by chance. Returns the saving. */
static double trim_once(Rescue *rescue, double *capital, bool by_chance) {
    Scope *scratch = scope_child(rescue->answer.scope);
    double *spare = NEW(scratch, double, rescue->banks), *keys = NEW(scratch, double, rescue->banks);
    const double before = sum_of(capital, rescue->banks);
    find_spare(rescue, capital, spare);
    for (int i = 0; i < rescue->banks; i++)
        keys[i] = spare[i] > 0 && by_chance ? random_uniform(&rescue->search.random) : spare[i];
    const int *order = falling_order(scratch, keys, rescue->banks);
    for (int row = 0; row < 2 * LEVELS; row++)
        for (int k = 0; k < rescue->banks; k++)
            trial(rescue, row)[order[k]] =
                capital[order[k]] -
                spare[order[k]] * (row < LEVELS ? level_share(row) : k < exp2((row - LEVELS) / 2.0));
    search_score(&rescue->search, rescue->trials, 2 * LEVELS, rescue->scores);
    for (int row = 0; row < 2 * LEVELS; row++)
        if (rescue->scores[row].value == 0 &&
            sum_of(trial(rescue, row), rescue->banks) < sum_of(capital, rescue->banks))
            scaled(rescue, capital, trial(rescue, row), 1);
    scope_close(scratch);
    return before - sum_of(capital, rescue->banks);
}

static void trim(Rescue *rescue, double *capital, bool by_chance) {
    for (int round = 0;
         round < MOST_TRIMS && trim_once(rescue, capital, by_chance) > LEAST_TRIM * sum_of(capital, rescue->banks);
         round++)
        search_progress(0, 1);
}

static void rearrange(Rescue *rescue, double *capital) {
    double *smaller = NEW(rescue->answer.scope, double, rescue->banks);
    for (double cut = 0.25;
         cut >= LEAST_CUT;) { // NOLINT(cert-flp30-c,clang-analyzer-security.FloatLoopCounter): not a counter
        search_progress(0, 1);
        if (search_climb(&rescue->search, scaled(rescue, smaller, capital, 1 - cut), 0, 3).value < 0) {
            cut /= 2;
            continue;
        }
        scaled(rescue, capital, smaller, 1);
        trim(rescue, capital, false);
    }
}

/* Several searches go different ways from the same start, and the best wins. */
static void search_from(Rescue *rescue, const double *start, double *best) {
    double *capital = NEW(rescue->answer.scope, double, rescue->banks);
    scaled(rescue, best, start, 1);
    for (int k = 0; k < STARTS; k++) {
        trim(rescue, scaled(rescue, capital, start, 1), k > 0);
        rearrange(rescue, capital);
        if (sum_of(capital, rescue->banks) < sum_of(best, rescue->banks))
            scaled(rescue, best, capital, 1);
    }
}

/* An answer lies on the very edge, where a rounding could undo it. This adds what it takes for the reference to agree.
 */
static bool confirm(Rescue *rescue, Evaluator *reference, double *capital) {
    Evaluator *searcher = rescue->shortfall.evaluator;
    bool agreed = false;
    rescue->shortfall.evaluator = reference;
    for (int tries = 0; tries < 8 && !agreed; tries++)
        agreed = holds_everywhere(&rescue->shortfall, scaled(rescue, capital, capital, 1 + 1e-7 * pow(5, tries)),
                                  MOST_CHECKED);
    rescue->shortfall.evaluator = searcher;
    return agreed && holds_everywhere(&rescue->shortfall, capital, INT64_MAX);
}

static void add_tables(Rescue *rescue, const double *extra, const double *uniform) {
    Scope *scope = rescue->answer.scope;
    const char **titles = bank_titles(scope, rescue->system);
    Frame *table = answer_table(&rescue->answer, "capital", WORDS("bank"));
    System *system = NEW(scope, System, 1);
    *system = *rescue->system;
    system->banks = NEW(scope, Bank, rescue->banks);
    frame_add_fields(table, MONEY, WORDS("extra", "uniform"));
    frame_add_labels(table, "name");
    for (int i = 0; i < rescue->banks; i++) {
        frame_put_label(table, system->bank_ids.items[i]);
        frame_put_all(table, (double[]){extra[i], uniform[i]}, 2);
        frame_put_label(table, titles[i]);
        system->banks[i] = rescue->system->banks[i];
        system->banks[i].equity += extra[i];
    }
    rescue->answer.system = isnan(*extra) ? NULL : system;
}

static void report(Rescue *rescue, const double *extra, const double *uniform) {
    Scope *scope = rescue->answer.scope;
    const double total = sum_of(extra, rescue->banks), alike = sum_of(uniform, rescue->banks);
    const int64_t points = rescue->plan->grid.points;
    const Condition *condition = &rescue->shortfall.condition;
    const char *goal =
        scope_text(scope, points > 1 ? "%s at all %lld points" : "%s",
                   reading_condition(scope, column_reading(scope, rescue->plan, condition->column), condition->text),
                   (long long)points);
    const int largest = *falling_order(scope, extra, rescue->banks);
    int helped = 0;
    for (int i = 0; i < rescue->banks; i++)
        helped += extra[i] > 0;
    if (isnan(total) || total == 0) {
        answer_say(&rescue->answer,
                   total == 0 ? "No new equity is needed: %s already."
                              : "No new equity is enough: no equal share of total assets, up to all of them, gives %s.",
                   goal);
    } else {
        answer_say(&rescue->answer,
                   "New equity of %s, for %d of %d banks, gives %s; an equal share for all would take %s, or %.3g%% of "
                   "total assets.",
                   amount_text(scope, rescue->plan, total), helped, rescue->banks, goal,
                   amount_text(scope, rescue->plan, alike), 100 * alike / sum_of(rescue->assets, rescue->banks));
        answer_say(&rescue->answer, "%s needs most: %s.", bank_titles(scope, rescue->system)[largest],
                   amount_text(scope, rescue->plan, extra[largest]));
        answer_say(&rescue->answer,
                   "This is a search, of %lld allocations, so a cheaper one may exist. The reference back end confirms "
                   "it at %s.",
                   (long long)rescue->search.tried,
                   points > MOST_CHECKED ? "the points that bind, and at a sample of the others" : "every point");
    }
    if (rescue->shortfall.invalid)
        answer_say(&rescue->answer, "%lld points are invalid, and were left out.",
                   (long long)rescue->shortfall.invalid);
    add_tables(rescue, extra, uniform);
}

static void find_capital(Rescue *rescue, Evaluator *reference, double *extra, double *uniform) {
    for (int known = 0; known < rescue->shortfall.binding_count;) {
        known = rescue->shortfall.binding_count;
        const double share = least_uniform(rescue);
        scaled(rescue, extra, scaled(rescue, uniform, rescue->assets, share), 1);
        if (isnan(share))
            return;
        if (!holds_everywhere(&rescue->shortfall, uniform, INT64_MAX))
            continue;
        search_from(rescue, uniform, extra);
        if (holds_everywhere(&rescue->shortfall, extra, INT64_MAX) && confirm(rescue, reference, uniform) &&
            confirm(rescue, reference, extra))
            return;
    }
    fail("the reference back end does not confirm the equity that was found; try --precision f64, or another seed");
}

Answer recapitalise(Scope *scope, Evaluator *evaluator, Condition condition) {
    const Plan *plan = evaluator_plan(evaluator);
    const System *system = plan->members->subject.system;
    const int banks = system->bank_count;
    Evaluator *reference = reference_for(scope, evaluator);
    Rescue rescue = {{scope},        plan,
                     system,         shortfall_open(scope, evaluator, reference, condition),
                     .banks = banks, .assets = total_assets(scope, system)};
    double *extra = NEW(scope, double, banks), *uniform = NEW(scope, double, banks);
    rescue.search = (Search){
        scope, banks, rescue.assets, shortfall_score, &rescue.shortfall, {plan->study->seed, 0, STREAM_SEARCH, 0}};
    rescue.trials = NEW(scope, double, (size_t)LEVELS *GREATER(LESSER(banks, MOST_TRIMMED), 8) * (size_t)banks);
    rescue.scores = NEW(scope, Score, LEVELS * MOST_TRIMMED);
    if (!holds_everywhere(&rescue.shortfall, extra, INT64_MAX))
        find_capital(&rescue, reference, extra, uniform);
    if (rescue.shortfall.invalid == plan->grid.points)
        refuse("%s: every point is invalid, so the condition cannot be judged", plan->study->origin);
    search_progress(1, 1);
    report(&rescue, extra, uniform);
    return rescue.answer;
}
