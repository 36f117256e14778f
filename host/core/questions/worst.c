/* The initial loss is linear in the weights, so the search shares it out among the scenarios. It tries some simple
 * rules, samples widely, climbs from the best mixes that differ, and then polishes the best of those. */
#include "host/core/questions/answer.h"

#include "host/core/maths/statistics.h"
#include "host/core/plan/checks.h"
#include "host/core/plan/points.h"
#include "host/core/questions/search.h"

/* Beside a cliff, a few trials would take most of the time. One that is cut short understates its harm, and those that
 * are kept are scored again in full. */
enum { TRIAL_ITERATIONS = 500 };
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
    int64_t unconverged;
    bool hasty; /* trials stop after TRIAL_ITERATIONS */
} WorstSearch;

static double weight_of(const WorstSearch *job, const double *shares, int k) {
    return shares[k] > 0 ? fmin(shares[k] / job->unit_loss[k], job->question.most_weight) : 0;
}

static void evaluate_mixes(WorstSearch *job, const double *shares, int count) {
    batch_start(&job->batch, 0, count);
    const int at = batch_give_vector(&job->batch, VECTOR_WEIGHTS, job->size);
    for (int k = 0; k < job->size; k++)
        for (int row = 0; row < count; row++)
            batch_column(&job->batch, at + k)[row] = weight_of(job, shares + (size_t)row * job->size, k);
    for (int row = 0; job->hasty && row < count; row++)
        batch_give(&job->batch, PARAM_MAX_ITERATIONS)[row] = TRIAL_ITERATIONS;
    evaluate(job->evaluator, &job->batch);
}

static void score_mixes(void *context, const double *shares, int count, Score *scores) {
    WorstSearch *job = context;
    for (int done = 0; done < count; done += job->batch.count) {
        evaluate_mixes(job, shares + (size_t)done * job->size, LESSER(count - done, job->batch.capacity));
        job->unconverged += job->hasty ? 0 : count_unconverged(&job->batch);
        search_report(&job->search);
        for (int row = 0; row < job->batch.count; row++) {
            const double harm = batch_column(&job->batch, job->question.harm->at)[row],
                         guide = batch_column(&job->batch, job->guide_at)[row];
            scores[done + row] = (Score){isnan(harm) ? -INFINITY : harm, isnan(guide) ? 0 : guide};
        }
    }
}

/* With scenario `part` alone, or with none. */
static double initial_loss_at(WorstSearch *job, Arena *arena, int part, double weight) {
    batch_start(&job->batch, 0, 1);
    const int at = batch_give_vector(&job->batch, VECTOR_WEIGHTS, job->size);
    for (int k = 0; k < job->size; k++)
        *batch_column(&job->batch, at + k) = k == part ? weight : 0;
    if (part < 0)
        check_points(arena, job->plan, &job->batch, 0, &(PointChecker){0});
    evaluate(job->evaluator, &job->batch);
    return *batch_column(&job->batch, job->question.initial_loss->at);
}

/* Returns the most that each scenario can bring. */
static double *measure_scenarios(WorstSearch *job) {
    Arena *arena = job->answer.arena;
    const double before = initial_loss_at(job, arena, -1, 0);
    double *most = NEW(arena, double, job->size);
    for (int k = 0; k < job->size; k++) {
        const double weight = fmin(job->question.most_weight, 1 / fmax(job->plan->members->heaviest[k].weight, 1e-300));
        most[k] = fmax(initial_loss_at(job, arena, k, weight) - before, 0);
        job->unit_loss[k] = most[k] / weight;
        search_report(&(Search){.stage = "costing the scenarios", .tried = k + 1});
    }
    job->total = job->question.budget - before;
    if (isnan(before))
        refuse("the model is invalid with these parameters, whatever the scenario");
    if (!(job->total > 0 && job->total <= sum_of(most, job->size) * (1 + 1e-12)))
        refuse("no mix has an initial loss of %s: with weights of at most %g, it lies above %s and up to %s",
               amount_text(arena, job->plan, job->question.budget), job->question.most_weight,
               amount_text(arena, job->plan, before), amount_text(arena, job->plan, before + sum_of(most, job->size)));
    return most;
}

static bool are_distinct(const WorstSearch *job, const double *a, const double *b) {
    double apart = 0;
    for (int k = 0; k < job->size; k++)
        apart += fabs(a[k] - b[k]);
    return apart > 2 * DISTINCT * job->total;
}

/* Keeps the best mixes that are distinct, best first. */
static void consider(WorstSearch *job, const double *shares, Score score) {
    Found *found = job->found;
    int place = 0, kept;
    if (job->found_count == STARTS && !is_better(score, found[STARTS - 1].score))
        return;
    for (; place < job->found_count && !is_better(score, found[place].score); place++)
        if (!are_distinct(job, shares, found[place].shares))
            return;
    kept = place;
    for (int k = place; k < job->found_count; k++)
        if (are_distinct(job, shares, found[k].shares))
            found[kept++] = found[k];
    job->found_count = LESSER(kept + 1, STARTS);
    memmove(found + place + 1, found + place, (size_t)(job->found_count - 1 - place) * sizeof *found);
    found[place] =
        (Found){memcpy(NEW(job->answer.arena, double, job->size), shares, (size_t)job->size * sizeof *shares), score};
    if (!place && score.value > -INFINITY)
        job->search.best = reading_value(job->answer.arena,
                                         column_reading(job->answer.arena, job->plan, job->question.harm), score.value);
}

/* The first `climbed` mixes climb, and all are scored again. */
static void revise(WorstSearch *job, int climbed, int patience, int stage) {
    Found before[STARTS];
    const int count = job->found_count;
    memcpy(before, job->found, sizeof before);
    job->found_count = 0;
    job->search.stage = (const char *[]){"climbing", "polishing", "checking"}[stage - 1];
    for (int k = 0; k < count; k++) {
        consider(job, before[k].shares,
                 search_climb(&job->search, before[k].shares, INFINITY, k < climbed ? patience : 0));
        job->search.share_done = (stage + (double)k / count) / 4;
    }
}

/* What each scenario adds by itself, when it takes as much of the initial loss as it can, for each unit that it takes.
 */
static void rate_alone(WorstSearch *job, double *by_harm, double *by_guide) {
    enum { AT_ONCE = 256 };
    SCRATCH(scratch, job->answer.arena);
    const size_t size = (size_t)job->size;
    double *trials = NEW(scratch, double, AT_ONCE *size);
    Score none, scores[AT_ONCE];
    search_score(&job->search, trials, 1, &none);
    for (size_t first = 0; first < size; first += AT_ONCE) {
        const size_t count = LESSER(size - first, AT_ONCE);
        for (size_t k = 0; k < count; k++)
            trials[k * size + first + k] = fmin(job->search.most[first + k], job->total);
        search_score(&job->search, trials, (int)count, scores);
        for (size_t k = 0; k < count; k++) {
            double *taken = &trials[k * size + first + k];
            by_harm[first + k] = (scores[k].value - none.value) / *taken;
            by_guide[first + k] = (scores[k].guide - none.guide) / *taken;
            *taken = 0;
        }
    }
}

/* The smallest scenarios first, the largest first, and those first that do most by themselves. */
static void try_rules(WorstSearch *job) {
    enum { SMALLEST, LARGEST, MOST_HARM, MOST_GUIDE, RULES };
    Arena *arena = job->answer.arena;
    double *keys[RULES], *shares = NEW(arena, double, job->size);
    job->search.stage = "trying simple rules";
    for (int rule = 0; rule < RULES; rule++)
        keys[rule] = NEW(arena, double, job->size);
    for (int k = 0; k < job->size; k++)
        keys[SMALLEST][k] = -(keys[LARGEST][k] = job->search.most[k]);
    rate_alone(job, keys[MOST_HARM], keys[MOST_GUIDE]);
    for (int rule = 0; rule < RULES; rule++) {
        search_fill(&job->search, falling_order(arena, keys[rule], job->size), job->total, shares);
        consider(job, shares, search_climb(&job->search, shares, INFINITY, 3));
    }
}

static void sample(WorstSearch *job, const double *even) {
    const size_t size = (size_t)job->size;
    job->search.stage = "sampling";
    double *trials = NEW(job->answer.arena, double, SAMPLES *size);
    Score scores[SAMPLES];
    for (int round = 0; round < SAMPLE_ROUNDS; round++) {
        for (size_t k = 0; k < SAMPLES; k++)
            search_sample(&job->search, job->total, trials + k * size);
        if (!round)
            memcpy(trials, even, size * sizeof *even);
        search_score(&job->search, trials, SAMPLES, scores);
        for (size_t k = 0; k < SAMPLES; k++)
            consider(job, trials + k * size, scores[k]);
        job->search.share_done = round / 4.0 / SAMPLE_ROUNDS;
    }
}

static const char *describe_mix(const WorstSearch *job, const double *shares) {
    const int *order = falling_order(job->answer.arena, shares, job->size);
    const char *text = "";
    for (int k = 0; k < LESSER(job->size, 4) && shares[order[k]] > 0.02 * job->total; k++)
        text = arena_text(job->answer.arena, "%s%s%s (%.0f%%)", text, k ? ", " : "",
                          job->plan->scenarios.items[order[k]], 100 * shares[order[k]] / job->total);
    return *text ? text : "many scenarios";
}

static void add_weights(WorstSearch *job, const double *shares) {
    Arena *arena = job->answer.arena;
    Frame *table = answer_table(&job->answer, "weights", WORDS("scenario"), NULL);
    Scenario *scenario = NEW(arena, Scenario, 1);
    double *weights = NEW(arena, double, job->size);
    frame_add_field(table, "weight", RATIO);
    frame_add_field(table, "initial_loss", MONEY);
    for (int k = 0; k < job->size; k++) {
        frame_put_label(table, job->plan->scenarios.items[k]);
        frame_put_all(table, (double[]){weights[k] = weight_of(job, shares, k), shares[k]}, 2);
    }
    *scenario = mixed_scenario(arena, "worst", job->plan->members->subject.scenarios, weights, job->size);
    job->answer.scenario = scenario;
}

static void add_close_mixes(WorstSearch *job) {
    const Column *harm = job->question.harm;
    const double worst = job->found->score.value;
    Frame *table = answer_table(&job->answer, "mixes", WORDS("mix", "scenario"), WORDS("weight"));
    frame_add_field(table, "initial_loss", MONEY);
    frame_add_field(table, "harm", harm->kind);
    for (int rank = 0; rank < LESSER(job->found_count, MOST_SHOWN) &&
                       job->found[rank].score.value >= worst - (1 - CLOSE) * fabs(worst);
         rank++) {
        const Found *mix = &job->found[rank];
        for (int k = 0; k < job->size; k++)
            if (mix->shares[k] > 0) {
                frame_put_labels(table, WORDS(rank ? arena_text(table->arena, "next-%d", rank) : "worst",
                                              job->plan->scenarios.items[k]));
                PUT_NUMBERS(table, weight_of(job, mix->shares, k), mix->shares[k], mix->score.value);
            }
        if (rank)
            answer_say(&job->answer, "Another mix comes close, with %s: %s.",
                       reading_value(table->arena, column_reading(table->arena, job->plan, harm), mix->score.value),
                       describe_mix(job, mix->shares));
    }
}

/* Returns the mix's harm. */
static double put_mix(WorstSearch *job, Frame *results, const char *name, const double *shares) {
    evaluate_mixes(job, shares, 1);
    frame_put_label(results, name);
    put_outputs(results, job->plan, &job->batch, 0);
    if (*batch_column(&job->batch, COLUMN_STATUS) == POINT_NOT_CONVERGED)
        warn("the %s mix did not converge, so its losses are too small; raise max_rounds or max_iterations", name);
    return *batch_column(&job->batch, job->question.harm->at);
}

static void report(WorstSearch *job, const double *even) {
    Arena *arena = job->answer.arena;
    const Column *harm = job->question.harm;
    Frame *results = answer_table(&job->answer, "results", WORDS("mix"), NULL);
    add_output_fields(results, job->plan);
    const double worst = put_mix(job, results, "worst", job->found->shares),
                 usual = put_mix(job, results, "even", even);
    if (isnan(worst))
        refuse("%s is undefined for every mix that was tried", harm->name);
    const Reading reading = column_reading(arena, job->plan, harm);
    answer_say(&job->answer, "For an initial loss of %s, the worst mix found gives %s, where equal weights give %s.",
               amount_text(arena, job->plan, job->question.budget), reading_phrase(arena, reading, worst),
               reading_value(arena, reading, usual));
    answer_say(&job->answer, "Its initial loss falls mostly on %s.", describe_mix(job, job->found->shares));
    warn_of_unconverged(job->unconverged, "of the mixes tried");
    add_weights(job, job->found->shares);
    add_close_mixes(job);
    answer_say(
        &job->answer,
        "This is a search, of %lld mixes, so a worse one may exist. The figures are those of the reference back end.",
        (long long)job->search.tried);
}

Answer find_worst(Arena *arena, Evaluator *evaluator, WorstQuestion question) {
    const Plan *plan = evaluator->plan;
    const int size = plan->scenarios.count;
    Evaluator *reference = reference_for(arena, evaluator);
    WorstSearch job = {{arena},
                       question,
                       plan,
                       reference,
                       evaluator_batch(arena, evaluator, LESSER(SAMPLES, evaluator_capacity(reference, size)), size),
                       size,
                       plan->grid.columns[grid_column(&plan->grid, plan->model->pictured[0])].at,
                       NEW(arena, double, size)};
    job.search =
        (Search){arena, size, measure_scenarios(&job), score_mixes, &job, {plan->study->seed, 0, STREAM_SEARCH, 0}};
    double *even = NEW(arena, double, size);
    for (int k = 0; k < size; k++)
        even[k] = job.unit_loss[k] * job.total / sum_of(job.unit_loss, size);
    job.evaluator = evaluator;
    job.hasty = plan->constants[PARAM_MAX_ITERATIONS] > TRIAL_ITERATIONS;
    try_rules(&job);
    sample(&job, even);
    revise(&job, STARTS, 6, 1);
    revise(&job, POLISHED, 30, 2);
    job.evaluator = reference;
    job.hasty = false;
    revise(&job, 0, 0, 3);
    progress_or_stop(1, 1);
    report(&job, even);
    return job.answer;
}
