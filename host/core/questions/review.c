#include "host/core/questions/review.h"

#include "host/core/maths/statistics.h"
#include "host/core/plan/points.h"

enum { MOST_NAMED = 6, MOST_FOLLOWED = 5 };

typedef double GroupRow[GROUP_FIELDS];

/* Row 0 is that of all banks. */
typedef struct {
    Arena *arena;
    const Plan *plan;
    const System *system;
    Groups groups;
    GroupRow *rows;
    int *order; /* by grouping, and within each from the weakest */
} Review;

static Names groupings_for(Arena *arena, const Plan *plan, const System *system) {
    const Names *asked = &plan->study->groupings;
    Names groupings = names_of(arena, WORDS("all"));
    for (int i = 0; i < system->bank_count; i++)
        if (*texts_of(&system->banks, "country")[i])
            names_add(arena, &groupings, "country");
    for (int k = 0; k < asked->count; k++)
        if (strcmp(asked->items[k], "bank") != 0 && !same_heading(asked->items[k], "country"))
            names_add(arena, &groupings, asked->items[k]);
    names_add(arena, &groupings, "bank");
    return groupings;
}

/* By the closing ratio, or without that by the share of equity left. What falls on creditors counts against both. */
static int *weakest_first(const Review *review) {
    const int count = review->groups.rows->rows;
    const double *grouping = frame_field(review->groups.rows, "by")->values;
    double *weakness = NEW(review->arena, double, count);
    int *order = NEW(review->arena, int, count), placed = 0;
    for (int k = 0; k < count; k++) {
        const double *row = review->rows[k], base = row[review->plan->has_ratios ? GROUP_RWA : ACCOUNT_BEFORE];
        weakness[k] =
            base > 0 ? (row[ACCOUNT_BEYOND] - row[ACCOUNT_AFTER]) / base : (row[ACCOUNT_DEFAULTS] ? INFINITY : NAN);
    }
    const int *falling = falling_order(review->arena, weakness, count);
    for (int by = 0; placed < count; by++)
        for (int k = 0; k < count; k++)
            if (grouping[falling[k]] == by)
                order[placed++] = falling[k];
    return order;
}

static Review review_of(Arena *arena, const Plan *plan, const System *system, const BankOutcome *outcomes) {
    const Names groupings = groupings_for(arena, plan, system);
    Review review = {arena, plan, system, group_banks(arena, system, &groupings, false)};
    const Frame *names = review.groups.rows;
    review.rows = NEW(arena, GroupRow, names->rows);
    for (int k = 0; k < names->rows; k++) {
        GroupRow sums = {[GROUP_BANKS] = frame_field(names, "banks")->values[k], frame_field(names, "rwa")->values[k]};
        sum_accounts(outcomes, &review.groups.members, k, sums);
        groups_detail.derive(sums, review.rows[k]);
    }
    review.order = weakest_first(&review);
    return review;
}

static Frame *accounts_table(Arena *arena, const Plan *plan) {
    Frame *table = frame_new(arena, "accounts", WORDS("by", "group", "name"), NULL);
    for (const Column *column = groups_detail.columns; column->name; column++)
        if (applies(column->when, plan->features))
            frame_add_field(table, column->name, column->kind);
    return table;
}

static void put_accounts(const Review *review, Frame *table) {
    const int count = review->groups.rows->rows, first_bank = count - review->system->bank_count;
    const char **titles = bank_titles(review->arena, review->system);
    for (int k = 0; k < count; k++) {
        const int row = review->order[k];
        frame_put_labels_of(table, review->groups.rows, row);
        frame_put_label(table, row < first_bank ? label_at(frame_field(review->groups.rows, "group"), row)
                                                : titles[row - first_bank]);
        for (const Column *column = groups_detail.columns; column->name; column++)
            if (applies(column->when, review->plan->features))
                frame_put(table, review->rows[row][column->at]);
    }
}

static double signed_as(int channel, double amount) {
    return channel == CHANNEL_INCOME ? amount : -amount;
}

static Frame *waterfall_table(Arena *arena) {
    return frame_new(arena, "waterfall", WORDS("stage"), WORDS("equity_after", "ratio_after"));
}

/* What is left after each stage. */
static void put_waterfall(const Review *review, Frame *table) {
    const double *all = review->rows[0], scale = all[GROUP_RWA] > 0 ? 100 / all[GROUP_RWA] : NAN;
    double equity = all[ACCOUNT_BEFORE];
    frame_put_label(table, "Opening");
    PUT_NUMBERS(table, equity, equity * scale);
    for (int channel = 0; channel < CHANNELS; channel++) {
        if (!has_bit(review->plan->features, channel))
            continue;
        equity += signed_as(channel, all[ACCOUNT_CHANNEL + channel]);
        frame_put_label(table, raised(review->arena, channel_words[channel]));
        PUT_NUMBERS(table, equity, equity * scale);
    }
    frame_put_label(table, "Closing");
    PUT_NUMBERS(table, all[ACCOUNT_AFTER], all[GROUP_RATIO_AFTER]);
}

static const char *capital_sentence(const Review *review) {
    Arena *arena = review->arena;
    const double *all = review->rows[0];
    const bool ratios = all[GROUP_RWA] > 0;
    Names moves = {0};
    for (int channel = 0; channel < CHANNELS; channel++) {
        const double points = signed_as(channel, all[GROUP_POINTS + channel]),
                     amount = signed_as(channel, all[ACCOUNT_CHANNEL + channel]);
        const char *size = ratios ? arena_text(arena, "%.2f%s", fabs(points), moves.count ? "" : " points")
                                  : amount_text(arena, review->plan, fabs(amount));
        if (has_bit(review->plan->features, channel))
            names_add(arena, &moves,
                      arena_text(arena, "%s %s %s", size,
                                 amount > 0 || (!amount && channel == CHANNEL_INCOME) ? "gained from" : "lost through",
                                 channel_words[channel]));
    }
    if (ratios)
        return arena_text(arena, "the capital ratio goes from %.2f%% to %.2f%%: %s", all[GROUP_RATIO_BEFORE],
                          all[GROUP_RATIO_AFTER], phrases_joined(arena, &moves));
    return arena_text(arena, "equity goes from %s to %s: %s", amount_text(arena, review->plan, all[ACCOUNT_BEFORE]),
                      amount_text(arena, review->plan, all[ACCOUNT_AFTER]), phrases_joined(arena, &moves));
}

/* `where` is empty, or begins the first sentence. */
static void sum_up(const Review *review, const char *where, Names *sentences) {
    Arena *arena = review->arena;
    const double *all = review->rows[0], below = all[ACCOUNT_BELOW_HURDLE];
    const char *beyond =
        all[ACCOUNT_BEYOND] > 0
            ? arena_text(arena, " Losses of a further %s go beyond banks' equity, and fall on their creditors.",
                         amount_text(arena, review->plan, all[ACCOUNT_BEYOND]))
            : "";
    names_add(arena, sentences, raised(arena, arena_text(arena, "%s%s.%s", where, capital_sentence(review), beyond)));
    if (review->plan->features & WITH_HURDLE)
        names_add(arena, sentences,
                  below > 0 ? arena_text(arena, "%.0f of %d banks %s below the hurdle, and would need %s to meet it.",
                                         below, review->system->bank_count, below > 1 ? "end" : "ends",
                                         amount_text(arena, review->plan, all[ACCOUNT_SHORTFALL]))
                            : "No bank ends below the hurdle.");
}

void review_point(Answer *answer, const Plan *plan, const System *system, const BankOutcome *outcomes) {
    const Review review = review_of(answer->arena, plan, system, outcomes);
    put_accounts(&review, frames_add(answer->arena, &answer->tables, accounts_table(answer->arena, plan)));
    put_waterfall(&review, frames_add(answer->arena, &answer->tables, waterfall_table(answer->arena)));
    sum_up(&review, "", &answer->sentences);
}

typedef struct {
    Reducer base;
    const Evaluator *evaluator;
} Reviewer;

static Review review_at(Arena *arena, Evaluator *reference, int64_t point) {
    Batch batch = evaluator_batch(arena, reference, 1, 0);
    fill_listed(reference->plan, &batch, &point, 1);
    const System *system = plan_member(reference->plan, &batch, 0)->subject.system;
    batch.attribution = MAKE(arena, Attribution, NEW(arena, BankOutcome, system->bank_count));
    evaluate(reference, &batch);
    return review_of(arena, reference->plan, system, batch.attribution->outcomes);
}

static const char *failures_sentence(const Review *review) {
    const int banks = review->system->bank_count, first_bank = review->groups.rows->rows - banks;
    const int failures = (int)review->rows[0][ACCOUNT_DEFAULTS];
    const char **titles = bank_titles(review->arena, review->system);
    Names named = {0};
    for (int k = first_bank; k < first_bank + banks && named.count < MOST_NAMED; k++)
        if (review->rows[review->order[k]][ACCOUNT_DEFAULTS] > 0)
            names_add(review->arena, &named, titles[review->order[k] - first_bank]);
    if (!failures)
        return "No bank fails.";
    return arena_text(review->arena, "%d of %d banks %s%s %s.", failures, banks, failures > 1 ? "fail" : "fails",
                      failures > named.count ? ", among them" : ":", phrases_joined(review->arena, &named));
}

/* All banks, and the groups of the next grouping that are weakest in `worst`. Period 0 is the opening. */
static void put_trajectory(Frame *table, Evaluator *reference, const Review *worst, int64_t point) {
    const Axis *periods = &worst->plan->grid.axes[grid_axis_for(&worst->plan->grid, PARAM_PERIOD)];
    const Field *by = frame_field(worst->groups.rows, "by"), *names = frame_field(worst->groups.rows, "group");
    for (int period = 0; period <= periods->count; period++) {
        const Review now = period ? review_at(worst->arena, reference,
                                              point + (period - 1 - step_of(periods, point)) * periods->stride)
                                  : *worst;
        for (int k = 0; k <= MOST_FOLLOWED && k < worst->groups.rows->rows && by->values[worst->order[k]] <= 1; k++) {
            const double *row = now.rows[worst->order[k]];
            frame_put_label(table, k ? label_at(names, worst->order[k]) : "All banks");
            PUT_NUMBERS(table, period, row[period ? ACCOUNT_AFTER : ACCOUNT_BEFORE],
                        row[period ? GROUP_RATIO_AFTER : GROUP_RATIO_BEFORE]);
        }
    }
}

static void finish(Reducer *base, Findings *findings) {
    const Plan *plan = base->setup.plan;
    Arena *arena = base->setup.arena;
    if (!findings->has_range)
        return;
    SCRATCH(scratch, arena);
    Evaluator *reference = reference_for(scratch, ((Reviewer *)base)->evaluator);
    const Review review = review_at(arena, reference, findings->most.point);
    const char *where = point_words(arena, plan, findings->most.point, -1);
    put_accounts(&review, base->tables[0]);
    put_waterfall(&review, base->tables[1]);
    if (base->tables[2])
        put_trajectory(base->tables[2], reference, &review, findings->most.point);
    sum_up(&review, *where ? arena_text(arena, "at the worst point%s, ", where) : "", &findings->answers);
    names_add(arena, &findings->answers, failures_sentence(&review));
}

Reducer *review_reducer(Arena *arena, const Evaluator *evaluator, bool lone_point) {
    const Plan *plan = evaluator->plan;
    const bool asked = plan->study->groupings.count || plan->study->is_path || (lone_point && plan->grid.points == 1);
    if (!asked || !plan->model->channels || plan->grid.draws)
        return NULL;
    Frame *trajectory = plan->study->is_path ? frame_new(arena, "trajectory", WORDS("group"),
                                                         WORDS("period", "equity_after", "ratio_after"))
                                             : NULL;
    return &MAKE(arena, Reviewer, {{accounts_table(arena, plan), waterfall_table(arena), trajectory}, .finish = finish},
                 evaluator)
                ->base;
}
