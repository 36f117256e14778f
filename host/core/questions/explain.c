#include "host/core/questions/review.h"

#include "host/core/maths/statistics.h"
#include "host/core/plan/checks.h"
#include "host/core/plan/points.h"
#include "host/core/questions/comparison.h"

enum {
    CAUSE_START,
    CAUSE_SHOCK,
    CAUSE_FIRE_SALE,
    CAUSE_CLOSED,
    CAUSE_INTERBANK,
    CAUSE_REALISED,
    CAUSE_ILLIQUID,
    SURVIVED
};
static const char *const causes[] = {"start", "shock", "fire-sale", "closed", "interbank", "realised", "illiquid", ""};
static const char *const ways[] = {
    "had no equity before the shock", "of the shock itself", "of fire sales",   "closed with equity left",
    "of losses on loans to banks",    "of losses realised",  "for lack of cash"};
/* The attribution of fire sales has a cell for every pair of banks. */
enum { MOST_SELLING_BANKS = 8000, LARGEST_FLOWS = 20 };

typedef struct {
    int cause, step;
    int source; /* the other bank that cost it most, or -1 */
    double from_source;
} Verdict;

typedef struct {
    Answer answer;
    const Plan *plan;
    const System *system;
    const char **titles;
    Attribution attribution;
    Verdict *verdicts;
} Inquiry;

static double left_after(const BankOutcome *outcome, int channel) {
    return outcome->equity - sum_of(outcome->losses, channel + 1);
}

/* Where all channels act at once, it is the first after whose losses the bank has failed. */
static int cause_by_losses(const BankOutcome *outcome) {
    static const int by_channel[CHANNELS] = {[CHANNEL_FIRE_SALE] = CAUSE_FIRE_SALE, CAUSE_INTERBANK, CAUSE_REALISED};
    for (int channel = CHANNEL_FIRE_SALE; channel < CHANNELS; channel++)
        if (has_failed(left_after(outcome, channel), outcome->equity))
            return by_channel[channel];
    return CAUSE_ILLIQUID;
}

static Verdict verdict_on(const BankOutcome *outcome) {
    const double shocked = left_after(outcome, CHANNEL_INITIAL);
    if (!outcome->failed)
        return (Verdict){SURVIVED, 0, -1};
    if (has_failed(shocked, outcome->equity) || !(outcome->equity > 0))
        return (Verdict){outcome->equity > 0 ? CAUSE_SHOCK : CAUSE_START, 0, -1};
    if (outcome->failed_in_step)
        return (Verdict){cause_by_losses(outcome), outcome->failed_in_step, -1};
    if (outcome->failed_in_round)
        return (Verdict){CAUSE_FIRE_SALE, outcome->failed_in_round, -1};
    if (!outcome->closed || has_failed(left_after(outcome, CHANNEL_INTERBANK), outcome->equity))
        return (Verdict){CAUSE_INTERBANK, outcome->failed_in_iteration, -1};
    return (Verdict){CAUSE_CLOSED, outcome->closed_after_round, -1};
}

static void add_banks(Inquiry *inquiry) {
    static const char *const names[] = {"income", "initial_loss", "fire_sale_loss", "interbank_loss", "realised_loss"};
    const int shown = inquiry->plan->features | WITH_FIRE_SALE | WITH_INTERBANK;
    Frame *table = answer_table(&inquiry->answer, "banks", WORDS("bank", "name"), NULL);
    frame_add_field(table, "failed", FLAG);
    frame_add_labels(table, "cause");
    frame_add_field(table, "step", COUNT);
    frame_add_field(table, "equity_before", MONEY);
    for (int channel = 0; channel < CHANNELS; channel++)
        if (has_bit(shown, channel))
            frame_add_field(table, names[channel], MONEY);
    frame_add_field(table, "equity_after", MONEY);
    for (int i = 0; i < inquiry->system->bank_count; i++) {
        const BankOutcome *outcome = &inquiry->attribution.outcomes[i];
        const Verdict verdict = inquiry->verdicts[i] = verdict_on(outcome);
        frame_put_labels(table, WORDS(inquiry->system->bank_ids.items[i], inquiry->titles[i]));
        frame_put(table, verdict.cause != SURVIVED);
        frame_put_label(table, causes[verdict.cause]);
        PUT_NUMBERS(table, verdict.cause == SURVIVED ? NAN : verdict.step, outcome->equity);
        for (int channel = 0; channel < CHANNELS; channel++)
            if (has_bit(shown, channel))
                frame_put(table, channel == CHANNEL_INCOME ? 0 - outcome->losses[channel] : outcome->losses[channel]);
        frame_put(table, left_after(outcome, CHANNELS - 1));
    }
}

static void add_flow(const Inquiry *inquiry, Frame *flows, int cause, int bank, int source, double loss) {
    Verdict *verdict = &inquiry->verdicts[bank];
    if (loss == 0)
        return;
    PUT_NUMBERS(flows, cause == CAUSE_INTERBANK, bank, source, loss);
    if (source != bank && cause == (verdict->cause == CAUSE_CLOSED ? CAUSE_FIRE_SALE : verdict->cause) &&
        loss > verdict->from_source)
        *verdict = (Verdict){verdict->cause, verdict->step, source, loss};
}

static Frame *add_flows(Inquiry *inquiry) {
    const Attribution *attribution = &inquiry->attribution;
    const int banks = inquiry->system->bank_count;
    Frame *flows = answer_table(&inquiry->answer, "flows", WORDS("channel", "bank", "source"), NULL);
    frame_add_field(flows, "loss", MONEY);
    flows->fields[0].labels = names_of(flows->arena, WORDS(causes[CAUSE_FIRE_SALE], causes[CAUSE_INTERBANK]));
    for (int k = 0; k < 2 * banks; k++)
        names_add(flows->arena, &flows->fields[1 + k / banks].labels, inquiry->system->bank_ids.items[k % banks]);
    for (int i = 0; attribution->fire_sales && i < banks; i++)
        for (int j = 0; j < banks; j++)
            add_flow(inquiry, flows, CAUSE_FIRE_SALE, i, j, attribution->fire_sales[(size_t)i * banks + j]);
    for (int i = 0; i < attribution->loans.rows; i++)
        for (EACH_CELL(&attribution->loans, i, cell))
            add_flow(inquiry, flows, CAUSE_INTERBANK, i, attribution->loans.index[cell],
                     attribution->loans.value[cell] *
                         (1 - attribution->outcomes[attribution->loans.index[cell]].claim));
    return flows;
}

static void add_largest_flows(Inquiry *inquiry, const Frame *flows) {
    Arena *arena = inquiry->answer.arena;
    const int *order = falling_order(arena, flows->fields[3].values, flows->rows);
    Frame *table = NULL;
    for (int k = 0; k < flows->rows && (!table || table->rows < LARGEST_FLOWS); k++) {
        const char *channel = flows->fields[0].labels.items[(int)flows->fields[0].values[order[k]]];
        const char *bank = inquiry->titles[(int)flows->fields[1].values[order[k]]],
                   *source = inquiry->titles[(int)flows->fields[2].values[order[k]]];
        const double loss = flows->fields[3].values[order[k]], on_loans = flows->fields[0].values[order[k]];
        if (bank == source)
            continue;
        if (!table) {
            answer_say(&inquiry->answer,
                       "The largest loss that one bank causes another is %s: %s loses it because of %s, through the %s "
                       "channel.",
                       amount_text(arena, inquiry->plan, loss), bank, source, channel);
            frame_add_fields(table = answer_table(&inquiry->answer, "largest_flows", WORDS("flow"), NULL), MONEY,
                             WORDS("fire_sale_loss", "interbank_loss"));
        }
        frame_put_label(table, arena_text(arena, "%s → %s%s", source, bank,
                                          on_loans > 0 && inquiry->attribution.fire_sales ? " (loan)" : ""));
        PUT_NUMBERS(table, (1 - on_loans) * loss, on_loans * loss);
    }
}

static const char *stage_of(Arena *arena, const Verdict *verdict, bool by_step) {
    if (verdict->cause <= CAUSE_SHOCK || (verdict->cause == CAUSE_CLOSED && !verdict->step))
        return verdict->cause == CAUSE_START ? "Before the shock" : "The shock";
    if (by_step)
        return arena_text(arena, "Step %d: failed %s", verdict->step, ways[verdict->cause]);
    return arena_text(arena, verdict->cause == CAUSE_INTERBANK ? "Loans, step %d" : "Sales, round %d", verdict->step);
}

/* The failed banks in the order in which they failed. */
static void add_chain(Inquiry *inquiry, int failures) {
    Arena *arena = inquiry->answer.arena;
    Frame *table = answer_table(&inquiry->answer, "chain", WORDS("stage", "name", "source"), NULL);
    const BankOutcome *outcomes = inquiry->attribution.outcomes;
    double *earliness = NEW(arena, double, inquiry->system->bank_count);
    frame_add_field(table, "loss", MONEY);
    for (int i = 0; i < inquiry->system->bank_count; i++) {
        const Verdict *verdict = &inquiry->verdicts[i];
        const double cause = verdict->cause == CAUSE_CLOSED ? CAUSE_FIRE_SALE : verdict->cause;
        const double time = outcomes[i].failed_in_step ? 1e9 * verdict->step + cause : 1e9 * cause + verdict->step;
        earliness[i] = verdict->cause == SURVIVED ? NAN : -time;
    }
    const int *order = falling_order(arena, earliness, inquiry->system->bank_count);
    for (int k = 0; k < failures; k++) {
        const Verdict *verdict = &inquiry->verdicts[order[k]];
        frame_put_labels(table,
                         WORDS(stage_of(arena, verdict, outcomes[order[k]].failed_in_step), inquiry->titles[order[k]],
                               verdict->source < 0 ? "" : inquiry->titles[verdict->source]));
        frame_put(table, verdict->from_source);
    }
}

/* Returns how many banks fail. */
static int sum_up(Inquiry *inquiry, bool finished) {
    Arena *arena = inquiry->answer.arena;
    const char *list = "";
    int counts[SURVIVED + 1] = {0};
    for (int i = 0; i < inquiry->system->bank_count; i++)
        counts[inquiry->verdicts[i].cause]++;
    for (int cause = 0; cause < SURVIVED; cause++)
        list = counts[cause] ? arena_text(arena, "%s%s%d %s", list, *list ? ", " : ": ", counts[cause], ways[cause])
                             : list;
    const int failures = inquiry->system->bank_count - counts[SURVIVED];
    answer_say(&inquiry->answer, "%d of %d banks %s%s%s.", failures, inquiry->system->bank_count,
               failures == 1 ? "fails" : "fail", list,
               finished ? "" : "; but the contagion was cut short, so more may fail");
    return failures;
}

static void check_against(Arena *arena, Evaluator *evaluator, int64_t point) {
    Batch batch = evaluator_batch(arena, evaluator, 1, 0);
    Comparison *comparison = comparison_open(arena, evaluator);
    fill_listed(evaluator->plan, &batch, &point, 1);
    evaluate(evaluator, &batch);
    compare_points(comparison, &batch, &point, &(int32_t){0}, 1);
    if (comparison->failed)
        fail("%s", comparison_fault(comparison));
    if (comparison->borderline)
        warn("this point sits on a threshold, so a run may show the outcome on its other side");
}

Answer explain(Arena *arena, Evaluator *evaluator, int64_t point) {
    const Plan *plan = evaluator->plan;
    Evaluator *reference = reference_for(arena, evaluator);
    Batch batch = evaluator_batch(arena, reference, 1, 0);
    fill_listed(plan, &batch, &point, 1);
    const System *system = plan_member(plan, &batch, 0)->subject.system;
    const size_t banks = (size_t)system->bank_count;
    const bool sales = plan->model->explains & EXPLAINS_SALES;
    if (sales && banks > MOST_SELLING_BANKS)
        refuse("explain traces fire sales among at most %d banks", MOST_SELLING_BANKS);
    Inquiry inquiry = {{arena},
                       plan,
                       system,
                       bank_titles(arena, system),
                       {NEW(arena, BankOutcome, banks), sales ? NEW(arena, double, banks *banks) : NULL},
                       NEW(arena, Verdict, banks)};
    batch.attribution = &inquiry.attribution;
    evaluate(reference, &batch);
    if (*batch_column(&batch, COLUMN_STATUS) == POINT_INVALID)
        refuse("there is nothing to explain at %s: a value drawn there is out of its range",
               point_text(arena, plan, point));
    check_against(arena, evaluator, point);
    add_banks(&inquiry);
    review_point(&inquiry.answer, plan, system, inquiry.attribution.outcomes);
    const bool finished = !count_unconverged(&batch);
    if (!finished)
        warn("this point did not converge: it was cut short, so its losses are too small; raise max_rounds or "
             "max_iterations");
    const int failures = sum_up(&inquiry, finished);
    add_largest_flows(&inquiry, add_flows(&inquiry));
    if (failures)
        add_chain(&inquiry, failures);
    Frame *results = answer_table(&inquiry.answer, "results", NULL, NULL);
    add_output_fields(results, plan);
    put_outputs(results, plan, &batch, 0);
    double outputs[MOST_FIELDS];
    for (int c = 0; c < plan->grid.column_count; c++)
        outputs[c] = *batch_column(&batch, plan->grid.columns[c].at);
    warn_of_harsh_defaults(arena, plan, outputs);
    return inquiry.answer;
}
