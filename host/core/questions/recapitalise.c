/* The search starts from the least uniform add-on. It trims each bank's equity as far as the condition allows; then it
 * tries smaller totals, moving equity between banks until the condition holds again, and trims once more. Where the
 * condition lets some banks fail, it also starts from giving nothing to those that need most. */
#include "host/core/questions/answer.h"

#include "host/core/maths/statistics.h"
#include "host/core/questions/shortfall.h"

enum { LEVELS = 16, MOST_TRIMS = 400, MOST_TRIMMED = 128, STARTS = 4, MOST_CHECKED = 20000 };
/* Shares of the total: a smaller saving is not worth another round of trimming, or of moving equity. */
static const double LEAST_TRIM = 1e-6, LEAST_CUT = 0.002;
/* Of its assets, the most that a bank is given. */
static const double MOST_SHARE = 65536;

typedef struct {
    Answer answer;
    const Plan *plan;
    const System *system;
    Shortfall shortfall;
    Search search;
    int banks;
    const double *assets; /* what the uniform add-on is a share of */
    double least_found;
    double *trials; /* LEVELS rows for each of MOST_TRIMMED banks */
    Score *scores;
} Recapitalisation;

static double *scaled(const Recapitalisation *recap, double *to, const double *from, double factor) {
    for (int i = 0; i < recap->banks; i++)
        to[i] = from[i] * factor;
    return to;
}

static double *trial(const Recapitalisation *recap, int row) {
    return recap->trials + (size_t)row * recap->banks;
}

/* The least share of `base` that does it on the binding points, or NaN. The first looks are over wide ranges: up to all
 * of it, and then beyond, since a bank may be short of more than it has. */
static double least_share(Recapitalisation *recap, const double *base) {
    enum { WIDE = 8 * LEVELS, WIDE_PASSES = 2, NARROW_PASSES = 7 };
    double below = 0, at = NAN, shares[WIDE];
    for (int wide = 0, narrow = 0; isnan(at) ? wide < WIDE_PASSES : narrow < NARROW_PASSES;
         ++*(isnan(at) ? &wide : &narrow)) {
        const int count = isnan(at) ? WIDE : LEVELS;
        for (int k = 0; k < count; k++)
            scaled(recap, trial(recap, k), base,
                   shares[k] = isnan(at) ? exp2((k + 1 + (wide - 1) * WIDE) / 8.0)
                                         : below + (at - below) * (k + 1) / (LEVELS + 1));
        search_score(&recap->search, recap->trials, count, recap->scores);
        int first = 0;
        while (first < count && recap->scores[first].value < 0)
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
static void find_spare(Recapitalisation *recap, const double *capital, double *spare) {
    int banks[MOST_TRIMMED], count = 0;
    const int first = (int)(random_uniform(&recap->search.random) * recap->banks);
    for (int k = 0; k < recap->banks; k++) {
        const int i = (first + k) % recap->banks;
        spare[i] = 0;
        if (capital[i] > 0 && count < MOST_TRIMMED)
            banks[count++] = i;
    }
    for (int row = 0; row < count * LEVELS; row++)
        scaled(recap, trial(recap, row), capital, 1)[banks[row / LEVELS]] *= 1 - level_share(row % LEVELS);
    search_score(&recap->search, recap->trials, count * LEVELS, recap->scores);
    for (int row = 0; row < count * LEVELS; row++)
        if (recap->scores[row].value == 0)
            spare[banks[row / LEVELS]] =
                fmax(spare[banks[row / LEVELS]], capital[banks[row / LEVELS]] * level_share(row % LEVELS));
}

/* Takes a part of what all can spare, or all of what some can: whichever saves more and keeps the condition. The banks
 * with most to spare come first, or else they come by chance. Returns the saving. */
static double trim_once(Recapitalisation *recap, double *capital, bool by_chance) {
    SCRATCH(scratch, recap->answer.arena);
    double *spare = NEW(scratch, double, recap->banks), *keys = NEW(scratch, double, recap->banks);
    const double before = sum_of(capital, recap->banks);
    find_spare(recap, capital, spare);
    for (int i = 0; i < recap->banks; i++)
        keys[i] = spare[i] > 0 && by_chance ? random_uniform(&recap->search.random) : spare[i];
    const int *order = falling_order(scratch, keys, recap->banks);
    for (int row = 0; row < 2 * LEVELS; row++)
        for (int k = 0; k < recap->banks; k++)
            trial(recap, row)[order[k]] =
                capital[order[k]] -
                spare[order[k]] * (row < LEVELS ? level_share(row) : k < exp2((row - LEVELS) / 2.0));
    search_score(&recap->search, recap->trials, 2 * LEVELS, recap->scores);
    for (int row = 0; row < 2 * LEVELS; row++)
        if (recap->scores[row].value == 0 && sum_of(trial(recap, row), recap->banks) < sum_of(capital, recap->banks))
            scaled(recap, capital, trial(recap, row), 1);
    return before - sum_of(capital, recap->banks);
}

static void trim(Recapitalisation *recap, double *capital, bool by_chance) {
    for (int round = 0; round < MOST_TRIMS; round++)
        if (!(trim_once(recap, capital, by_chance) > LEAST_TRIM * sum_of(capital, recap->banks)))
            return;
}

/* Of capital that meets the condition. */
static void note_found(Recapitalisation *recap, const double *capital) {
    if (!recap->search.best || sum_of(capital, recap->banks) < recap->least_found)
        recap->search.best =
            amount_text(recap->answer.arena, recap->plan, recap->least_found = sum_of(capital, recap->banks));
}

static void rearrange(Recapitalisation *recap, double *capital) {
    double *smaller = NEW(recap->answer.arena, double, recap->banks);
    for (double cut = 0.25;
         cut >= LEAST_CUT;) { // NOLINT(cert-flp30-c,clang-analyzer-security.FloatLoopCounter): not a counter
        note_found(recap, capital);
        if (search_climb(&recap->search, scaled(recap, smaller, capital, 1 - cut), 0, 3).value < 0) {
            cut /= 2;
            continue;
        }
        scaled(recap, capital, smaller, 1);
        trim(recap, capital, false);
    }
}

static void improve(Recapitalisation *recap, double *capital, bool by_chance, double *best) {
    recap->search.stage = "trimming";
    trim(recap, capital, by_chance);
    recap->search.stage = "moving equity";
    rearrange(recap, capital);
    if (sum_of(capital, recap->banks) < sum_of(best, recap->banks))
        scaled(recap, best, capital, 1);
}

/* What each bank needs if a count such as `defaults` is to be zero. Returns false if there is no such amount. */
static bool find_needs(Recapitalisation *recap, double *needs) {
    const Condition asked = recap->shortfall.condition;
    recap->shortfall.condition = (Condition){asked.column, AT_MOST, 0};
    const double share = least_share(recap, recap->assets);
    if (!isnan(share))
        trim(recap, scaled(recap, needs, recap->assets, share), false);
    recap->shortfall.condition = asked;
    return !isnan(share);
}

/* Gives nothing to as many of the neediest as may fail, and to the others what that takes. Returns whether the
 * condition is of that kind. */
static bool let_neediest_fail(Recapitalisation *recap, double *best) {
    Arena *arena = recap->answer.arena;
    const Condition *condition = &recap->shortfall.condition;
    const double allowed = condition->relation == BELOW ? ceil(condition->threshold) - 1 : floor(condition->threshold);
    double *needs = NEW(arena, double, recap->banks), *capital = NEW(arena, double, recap->banks);
    recap->search.stage = "letting the neediest fail";
    if (condition->column->kind != COUNT || (condition->relation != AT_MOST && condition->relation != BELOW) ||
        allowed < 1 || !find_needs(recap, needs))
        return false;
    const int *neediest = falling_order(arena, needs, recap->banks);
    for (int k = 0; k < recap->banks; k++)
        capital[neediest[k]] = k < allowed ? 0 : recap->assets[neediest[k]];
    const double share = least_share(recap, capital);
    if (!isnan(share))
        improve(recap, scaled(recap, capital, capital, share), false, best);
    return !isnan(share);
}

/* Several searches go different ways, and the best wins. */
static void search_from(Recapitalisation *recap, const double *start, double *best) {
    double *capital = NEW(recap->answer.arena, double, recap->banks);
    recap->search.best = NULL;
    note_found(recap, scaled(recap, best, start, 1));
    for (int k = 0, starts = STARTS - let_neediest_fail(recap, best); k < starts; k++) {
        recap->search.share_done = (k + 1.0) / (STARTS + 1);
        improve(recap, scaled(recap, capital, start, 1), k > 0, best);
    }
    recap->search.stage = "checking";
}

/* An answer lies on the edge, where rounding could undo it. This adds what it takes for the reference to agree. */
static bool confirm(Recapitalisation *recap, Evaluator *reference, double *capital) {
    Evaluator *searcher = recap->shortfall.evaluator;
    bool agreed = false;
    recap->shortfall.evaluator = reference;
    for (int tries = 0; tries < 8 && !agreed; tries++)
        agreed = holds_everywhere(&recap->shortfall, scaled(recap, capital, capital, 1 + 1e-7 * pow(5, tries)),
                                  MOST_CHECKED);
    recap->shortfall.evaluator = searcher;
    return agreed && holds_everywhere(&recap->shortfall, capital, INT64_MAX);
}

static void add_tables(Recapitalisation *recap, const double *extra, const double *uniform) {
    Arena *arena = recap->answer.arena;
    const char **titles = bank_titles(arena, recap->system);
    Frame *table = answer_table(&recap->answer, "capital", WORDS("bank"), NULL);
    System *system = NEW(arena, System, 1);
    *system = *recap->system;
    system->banks = data_rows(arena, &system->banks, NULL, recap->banks);
    system->equity = numbers_of(&system->banks, "equity");
    frame_add_fields(table, MONEY, WORDS("extra", "uniform"));
    frame_add_labels(table, "name");
    for (int i = 0; i < recap->banks; i++) {
        frame_put_label(table, system->bank_ids.items[i]);
        PUT_NUMBERS(table, extra[i], uniform[i]);
        frame_put_label(table, titles[i]);
        system->equity[i] += extra[i];
    }
    recap->answer.system = isnan(*extra) ? NULL : system;
}

static void report(Recapitalisation *recap, const double *extra, const double *uniform) {
    Arena *arena = recap->answer.arena;
    const double total = sum_of(extra, recap->banks), alike = sum_of(uniform, recap->banks);
    const int64_t points = recap->plan->grid.points;
    const Condition *condition = &recap->shortfall.condition;
    const char *goal =
        arena_text(arena, points > 1 ? "%s at all %lld points" : "%s",
                   reading_condition(arena, column_reading(arena, recap->plan, condition->column), condition->text),
                   (long long)points);
    const int largest = *falling_order(arena, extra, recap->banks);
    int helped = 0;
    for (int i = 0; i < recap->banks; i++)
        helped += extra[i] > 0;
    if (isnan(total) || total == 0) {
        answer_say(&recap->answer,
                   total == 0 ? "No new equity is needed: %s already."
                              : "No new equity is enough: no equal share of total assets, however large, gives %s.",
                   goal);
    } else {
        answer_say(&recap->answer,
                   "New equity of %s, for %d of %d banks, gives %s; an equal share for all would take %s, or %.3g%% of "
                   "total assets.",
                   amount_text(arena, recap->plan, total), helped, recap->banks, goal,
                   amount_text(arena, recap->plan, alike), 100 * alike / sum_of(recap->assets, recap->banks));
        answer_say(&recap->answer, "%s needs most: %s.", bank_titles(arena, recap->system)[largest],
                   amount_text(arena, recap->plan, extra[largest]));
        answer_say(&recap->answer,
                   "This is a search, of %lld allocations, so a cheaper one may exist. The reference back end confirms "
                   "it at %s.",
                   (long long)recap->search.tried,
                   points > MOST_CHECKED ? "the points that bind, and at a sample of the others" : "every point");
    }
    if (recap->shortfall.unconverged)
        warn("%lld of the points tried did not converge, and counted as missing the condition, so less equity may do; "
             "raise max_rounds or max_iterations",
             (long long)recap->shortfall.unconverged);
    if (recap->shortfall.invalid)
        answer_say(&recap->answer, "%lld points are invalid, and were left out.", (long long)recap->shortfall.invalid);
    add_tables(recap, extra, uniform);
}

static void find_capital(Recapitalisation *recap, Evaluator *reference, double *extra, double *uniform) {
    for (int known = 0; known < recap->shortfall.binding_count;) {
        known = recap->shortfall.binding_count;
        recap->search.stage = "finding an equal share";
        const double share = least_share(recap, recap->assets);
        scaled(recap, extra, scaled(recap, uniform, recap->assets, share), 1);
        if (isnan(share))
            return;
        if (!holds_everywhere(&recap->shortfall, uniform, INT64_MAX))
            continue;
        search_from(recap, uniform, extra);
        if (holds_everywhere(&recap->shortfall, extra, INT64_MAX) && confirm(recap, reference, uniform) &&
            confirm(recap, reference, extra))
            return;
    }
    fail("the reference back end does not confirm the equity that was found; try --precision f64, or another seed");
}

/* A bank without assets may still need equity. */
static const double *sizes_of(Arena *arena, const System *system) {
    double *sizes = total_assets(arena, system);
    for (int i = 0; i < system->bank_count; i++)
        sizes[i] = sizes[i] > 0 ? sizes[i] : fmax(fabs(system->equity[i]), system->owed[i]);
    return sizes;
}

Answer recapitalise(Arena *arena, Evaluator *evaluator, Condition condition) {
    const Plan *plan = evaluator->plan;
    const System *system = plan->members->subject.system;
    const int banks = system->bank_count;
    Evaluator *reference = reference_for(arena, evaluator);
    Recapitalisation recap = {{arena},        plan,
                              system,         shortfall_open(arena, evaluator, reference, condition),
                              .banks = banks, .assets = sizes_of(arena, system)};
    double *extra = NEW(arena, double, banks), *uniform = NEW(arena, double, banks);
    recap.search = (Search){arena,
                            banks,
                            scaled(&recap, NEW(arena, double, banks), recap.assets, MOST_SHARE),
                            shortfall_score,
                            &recap.shortfall,
                            {plan->study->seed, 0, STREAM_SEARCH, 0}};
    recap.trials = NEW(arena, double, (size_t)LEVELS *GREATER(LESSER(banks, MOST_TRIMMED), 8) * (size_t)banks);
    recap.scores = NEW(arena, Score, LEVELS * MOST_TRIMMED);
    if (!holds_everywhere(&recap.shortfall, extra, INT64_MAX))
        find_capital(&recap, reference, extra, uniform);
    if (recap.shortfall.invalid == plan->grid.points)
        refuse("%s: every point is invalid, so the condition cannot be judged", plan->study->origin);
    progress_or_stop(1, 1);
    report(&recap, extra, uniform);
    return recap.answer;
}
