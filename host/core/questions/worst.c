/* The initial loss is linear in the weights, so the search shares it out among the scenarios. It samples widely, climbs
 * from the best samples that differ, and then polishes the best of those. */
#include "host/core/questions/worst.h"

#include "host/core/maths/statistics.h"
#include "host/core/plan/checks.h"
#include "host/core/questions/search.h"

#include <string.h>

enum { SAMPLE_ROUNDS = 96, SAMPLES = 1024, STARTS = 24, POLISHED = 4, MOST_SHOWN = 5 };
/* Mixes are distinct if this share of the initial loss falls elsewhere, and close if they do this share of the harm. */
static const double DISTINCT = 0.25, CLOSE = 0.8;

typedef struct {
    double *shares; /* of the initial loss, by scenario */
    Score score;
} Found;

typedef struct {
    Answer answer;
    WorstQuestion question;
    const Plan *plan;
    Evaluator *evaluator;
    Batch batch;
    int size, guide_at;
    double *unit_loss; /* per scenario, at weight 1; 0 where it brings none */
    double total;      /* the initial loss, less what banks are short before any shock */
    Search search;
    Found found[STARTS];
    int found_count;
} Hunt;

static double weight_of(const Hunt *hunt, const double *shares, int k) {
    return shares[k] > 0 ? fmin(shares[k] / hunt->unit_loss[k], hunt->question.most_weight) : 0;
}

static void evaluate_mixes(Hunt *hunt, const double *shares, int count) {
    batch_start(&hunt->batch, 0, count);
    const int at = batch_give_weights(&hunt->batch, hunt->size);
    for (int k = 0; k < hunt->size; k++)
        for (int row = 0; row < count; row++)
            batch_column(&hunt->batch, at + k)[row] = weight_of(hunt, shares + (size_t)row * hunt->size, k);
    evaluate(hunt->evaluator, &hunt->batch);
}

static void score_mixes(void *context, const double *shares, int count, Score *scores) {
    Hunt *hunt = context;
    for (int done = 0; done < count; done += hunt->batch.count) {
        evaluate_mixes(hunt, shares + (size_t)done * hunt->size, LESSER(count - done, hunt->batch.capacity));
        for (int row = 0; row < hunt->batch.count; row++) {
            const double harm = batch_column(&hunt->batch, hunt->question.harm->at)[row],
                         guide = batch_column(&hunt->batch, hunt->guide_at)[row];
            scores[done + row] = (Score){isnan(harm) ? -INFINITY : harm, isnan(guide) ? 0 : guide};
        }
    }
}

/* With scenario `part` alone, or with none. */
static double initial_loss_at(Hunt *hunt, Scope *scope, int part, double weight) {
    batch_start(&hunt->batch, 0, 1);
    const int at = batch_give_weights(&hunt->batch, hunt->size);
    for (int k = 0; k < hunt->size; k++)
        *batch_column(&hunt->batch, at + k) = k == part ? weight : 0;
    if (part < 0)
        check_points(scope, hunt->plan, &hunt->batch, 0, &(Gate){0});
    evaluate(hunt->evaluator, &hunt->batch);
    return *batch_column(&hunt->batch, hunt->question.initial_loss->at);
}

/* Returns the most that each scenario can bring. */
static double *measure_scenarios(Hunt *hunt) {
    Scope *scope = hunt->answer.scope;
    const double before = initial_loss_at(hunt, scope, -1, 0);
    double *most = NEW(scope, double, hunt->size);
    for (int k = 0; k < hunt->size; k++) {
        const double weight =
            fmin(hunt->question.most_weight, 1 / fmax(hunt->plan->members->heaviest[k].weight, 1e-300));
        most[k] = fmax(initial_loss_at(hunt, scope, k, weight) - before, 0);
        hunt->unit_loss[k] = most[k] / weight;
    }
    hunt->total = hunt->question.budget - before;
    if (isnan(before))
        refuse("the model is invalid with these parameters, whatever the scenario");
    if (!(hunt->total > 0 && hunt->total <= sum_of(most, hunt->size) * (1 + 1e-12)))
        refuse("no mix has an initial loss of %s: with weights of at most %g, it lies above %s and up to %s",
               amount_text(scope, hunt->plan, hunt->question.budget), hunt->question.most_weight,
               amount_text(scope, hunt->plan, before),
               amount_text(scope, hunt->plan, before + sum_of(most, hunt->size)));
    return most;
}

static bool are_distinct(const Hunt *hunt, const double *a, const double *b) {
    double apart = 0;
    for (int k = 0; k < hunt->size; k++)
        apart += fabs(a[k] - b[k]);
    return apart > 2 * DISTINCT * hunt->total;
}

/* Keeps the best mixes that are distinct, best first. */
static void consider(Hunt *hunt, const double *shares, Score score) {
    Found *found = hunt->found;
    int place = 0, kept;
    if (hunt->found_count == STARTS && !is_better(score, found[STARTS - 1].score))
        return;
    for (; place < hunt->found_count && !is_better(score, found[place].score); place++)
        if (!are_distinct(hunt, shares, found[place].shares))
            return;
    kept = place;
    for (int k = place; k < hunt->found_count; k++)
        if (are_distinct(hunt, shares, found[k].shares))
            found[kept++] = found[k];
    hunt->found_count = LESSER(kept + 1, STARTS);
    memmove(found + place + 1, found + place, (size_t)(hunt->found_count - 1 - place) * sizeof *found);
    found[place] = (Found){
        memcpy(NEW(hunt->answer.scope, double, hunt->size), shares, (size_t)hunt->size * sizeof *shares), score};
}

/* The first `climbed` mixes climb, and all are scored again. */
static void revise(Hunt *hunt, int climbed, int patience, int stage) {
    Found before[STARTS];
    const int count = hunt->found_count;
    memcpy(before, hunt->found, sizeof before);
    hunt->found_count = 0;
    for (int k = 0; k < count; k++) {
        consider(hunt, before[k].shares,
                 search_climb(&hunt->search, before[k].shares, INFINITY, k < climbed ? patience : 0));
        search_progress(stage * STARTS + k, 4 * STARTS);
    }
}

static void sample(Hunt *hunt, const double *even) {
    const size_t size = (size_t)hunt->size;
    double *trials = NEW(hunt->answer.scope, double, SAMPLES *size);
    Score scores[SAMPLES];
    for (int round = 0; round < SAMPLE_ROUNDS; round++) {
        for (size_t k = 0; k < SAMPLES; k++)
            search_sample(&hunt->search, hunt->total, trials + k * size);
        if (!round)
            memcpy(trials, even, size * sizeof *even);
        search_score(&hunt->search, trials, SAMPLES, scores);
        for (size_t k = 0; k < SAMPLES; k++)
            consider(hunt, trials + k * size, scores[k]);
        search_progress(round * STARTS / SAMPLE_ROUNDS, 4 * STARTS);
    }
}

static const char *describe_mix(const Hunt *hunt, const double *shares) {
    const int *order = falling_order(hunt->answer.scope, shares, hunt->size);
    const char *text = "";
    for (int k = 0; k < LESSER(hunt->size, 4) && shares[order[k]] > 0.02 * hunt->total; k++)
        text = scope_text(hunt->answer.scope, "%s%s%s (%.0f%%)", text, k ? ", " : "",
                          hunt->plan->scenarios.items[order[k]], 100 * shares[order[k]] / hunt->total);
    return *text ? text : "many scenarios";
}

static void add_weights(Hunt *hunt, const double *shares) {
    Scope *scope = hunt->answer.scope;
    Frame *table = answer_table(&hunt->answer, "weights", WORDS("scenario"));
    Scenario *scenario = NEW(scope, Scenario, 1);
    double *weights = NEW(scope, double, hunt->size);
    frame_add_field(table, "weight", RATIO);
    frame_add_field(table, "initial_loss", MONEY);
    for (int k = 0; k < hunt->size; k++) {
        frame_put_label(table, hunt->plan->scenarios.items[k]);
        frame_put_all(table, (double[]){weights[k] = weight_of(hunt, shares, k), shares[k]}, 2);
    }
    *scenario = mixed_scenario(scope, "worst", hunt->plan->members->subject.scenarios, weights, hunt->size);
    hunt->answer.scenario = scenario;
}

static void add_close_mixes(Hunt *hunt) {
    const Column *harm = hunt->question.harm;
    const double worst = hunt->found->score.value;
    Frame *table = answer_table(&hunt->answer, "mixes", WORDS("mix", "scenario"));
    frame_add_field(table, "weight", RATIO);
    frame_add_field(table, "initial_loss", MONEY);
    frame_add_field(table, "harm", harm->kind);
    for (int rank = 0; rank < LESSER(hunt->found_count, MOST_SHOWN) &&
                       hunt->found[rank].score.value >= worst - (1 - CLOSE) * fabs(worst);
         rank++) {
        const Found *mix = &hunt->found[rank];
        for (int k = 0; k < hunt->size; k++)
            if (mix->shares[k] > 0) {
                frame_put_label(table, rank ? scope_text(table->scope, "next-%d", rank) : "worst");
                frame_put_label(table, hunt->plan->scenarios.items[k]);
                frame_put_all(table, (double[]){weight_of(hunt, mix->shares, k), mix->shares[k], mix->score.value}, 3);
            }
        if (rank)
            answer_say(&hunt->answer, "Another mix comes close, with %s: %s.",
                       reading_value(table->scope, column_reading(table->scope, hunt->plan, harm), mix->score.value),
                       describe_mix(hunt, mix->shares));
    }
}

/* Returns the mix's harm. */
static double put_mix(Hunt *hunt, Frame *results, const char *name, const double *shares) {
    evaluate_mixes(hunt, shares, 1);
    frame_put_label(results, name);
    put_outputs(results, hunt->plan, &hunt->batch, 0);
    if (*batch_column(&hunt->batch, COLUMN_STATUS) == POINT_NOT_CONVERGED)
        warn("the %s mix did not converge, so its losses are too small; raise max_rounds or max_iterations", name);
    return *batch_column(&hunt->batch, hunt->question.harm->at);
}

static void report(Hunt *hunt, const double *even) {
    Scope *scope = hunt->answer.scope;
    const Column *harm = hunt->question.harm;
    Frame *results = answer_table(&hunt->answer, "results", WORDS("mix"));
    add_output_fields(results, hunt->plan);
    const double worst = put_mix(hunt, results, "worst", hunt->found->shares),
                 usual = put_mix(hunt, results, "even", even);
    if (isnan(worst))
        refuse("%s is undefined for every mix that was tried", harm->name);
    const Reading reading = column_reading(scope, hunt->plan, harm);
    answer_say(&hunt->answer, "For an initial loss of %s, the worst mix found gives %s, where equal weights give %s.",
               amount_text(scope, hunt->plan, hunt->question.budget), reading_phrase(scope, reading, worst),
               reading_value(scope, reading, usual));
    answer_say(&hunt->answer, "Its initial loss falls mostly on %s.", describe_mix(hunt, hunt->found->shares));
    add_weights(hunt, hunt->found->shares);
    add_close_mixes(hunt);
    answer_say(
        &hunt->answer,
        "This is a search, of %lld mixes, so a worse one may exist. The figures are those of the reference back end.",
        (long long)hunt->search.tried);
}

Answer find_worst(Scope *scope, Evaluator *evaluator, WorstQuestion question) {
    const Plan *plan = evaluator_plan(evaluator);
    const int size = plan->scenarios.count;
    Evaluator *reference = reference_for(scope, evaluator);
    Hunt hunt = {{scope},
                 question,
                 plan,
                 reference,
                 evaluator_batch(scope, evaluator, LESSER(SAMPLES, evaluator_capacity(reference, size)), size),
                 size,
                 plan->grid.columns[grid_column(&plan->grid, plan->model->pictured[0])].at,
                 NEW(scope, double, size)};
    hunt.search =
        (Search){scope, size, measure_scenarios(&hunt), score_mixes, &hunt, {plan->study->seed, 0, STREAM_SEARCH, 0}};
    double *even = NEW(scope, double, size);
    for (int k = 0; k < size; k++)
        even[k] = hunt.unit_loss[k] * hunt.total / sum_of(hunt.unit_loss, size);
    hunt.evaluator = evaluator;
    sample(&hunt, even);
    revise(&hunt, STARTS, 6, 1);
    revise(&hunt, POLISHED, 30, 2);
    hunt.evaluator = reference;
    revise(&hunt, 0, 0, 3);
    search_progress(1, 1);
    report(&hunt, even);
    return hunt.answer;
}
