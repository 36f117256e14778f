/* Per grid point, over its draws: the table `summary`, and `correlations` between drawn parameters and outputs. */
#include "host/core/maths/sample.h"
#include "host/core/maths/statistics.h"
#include "host/core/plan/points.h"
#include "host/core/reducers/reducer.h"

/* The headline at the grid point with the worst tail so far. */
enum { WORST_SEEN, WORST_POINT, WORST_MEAN, WORST_QUANTILE, WORST_SHORTFALL, WORST_SIZE };
/* The last bounds the memory that sorting takes. */
enum { POINTS_AT_ONCE = 1024, SHARES_PER_THREAD = 4, MOST_SORTED_AT_ONCE = 2 * MOST_DRAWS };

/* The state is that, and then the unfinished grid point's values, by column. It takes the independent draws alone. */
typedef struct {
    Reducer base;
    const Grid *grid;
    int draws, turns;
    double **drawn_ranks; /* over all draws, which are the same at every grid point */
} Draws;

/* One output at one grid point. */
typedef struct {
    int64_t start; /* its first draw's place in the grid */
    int column;
    SampleSummary summary;
    double *correlations; /* by drawn parameter */
} Sample;

/* One thread's. */
typedef struct {
    const Draws *reducer;
    const Batch *batch;
    Sample *from, *to;
} Share;

static double *kept_values(const Draws *reducer, int c) {
    return reducer->base.state + WORST_SIZE + (size_t)(c - reducer->grid->listed_count) * reducer->draws;
}

/* Copies those of a column's draws at the grid point from `start` that are in the batch. */
static void copy_draws(const Draws *reducer, const Batch *batch, int64_t start, int c, double *values) {
    const double *column = batch_column(batch, reducer->grid->columns[c].at);
    const int64_t end = LESSER(batch->first + batch->count - start, reducer->grid->draws);
    for (int draw = (int)GREATER(batch->first - start, 0); draw < end; draw++)
        if (draw % reducer->turns < 2)
            values[draw / reducer->turns * 2 + draw % reducer->turns] = column[start + draw - batch->first];
}

/* For a grid point that ends in the batch. */
static double *all_draws(Arena *arena, const Draws *reducer, const Batch *batch, int64_t start, int c) {
    double *values = NEW(arena, double, reducer->draws);
    if (start < batch->first)
        memcpy(values, kept_values(reducer, c), (size_t)reducer->draws * sizeof *values);
    copy_draws(reducer, batch, start, c, values);
    return values;
}

/* The values at those draws where `output` is defined. */
static double *where_defined(Arena *arena, const double *values, const double *output, int draws, int *count) {
    double *kept = NEW(arena, double, draws);
    *count = 0;
    for (int draw = 0; draw < draws; draw++)
        if (!isnan(output[draw]))
            kept[(*count)++] = values[draw];
    return kept;
}

static void summarise(Arena *arena, const Draws *reducer, const Batch *batch, Sample *sample) {
    const Grid *grid = reducer->grid;
    SCRATCH(scratch, arena);
    int count;
    const double *all = all_draws(scratch, reducer, batch, sample->start, sample->column),
                 *values = where_defined(scratch, all, all, reducer->draws, &count);
    const int *falling = falling_order(scratch, values, count);
    double *sorted = NEW(scratch, double, count);
    for (int k = 0; k < count; k++)
        sorted[k] = values[falling[count - 1 - k]];
    sample->summary = summarise_sample(values, sorted, count);
    const double *ranks =
        grid->input_count > grid->listed_count ? ranks_in_order(scratch, values, falling, count) : NULL;
    for (int d = grid->listed_count; d < grid->input_count; d++) {
        const double *input_ranks = reducer->drawn_ranks[d];
        if (count < reducer->draws) {
            const double *inputs = where_defined(scratch, all_draws(scratch, reducer, batch, sample->start, d), all,
                                                 reducer->draws, &count);
            input_ranks = ranks_of(scratch, inputs, count);
        }
        sample->correlations[d] = pearson(input_ranks, ranks, count);
    }
}

static void summarise_share(Arena *arena, void *argument) {
    const Share *share = argument;
    for (Sample *sample = share->from; sample < share->to; sample++)
        summarise(arena, share->reducer, share->batch, sample);
}

static void keep_if_worst(double *worst, int64_t point, const SampleSummary *summary) {
    if (worst[WORST_SEEN] == 0 || summary->narrow.shortfall > worst[WORST_SHORTFALL])
        memcpy(worst,
               (double[]){1, (double)point, summary->mean, summary->quantiles[SAMPLE_SHARES - 2],
                          summary->narrow.shortfall},
               WORST_SIZE * sizeof *worst);
}

static void put_sample(const Draws *reducer, const Sample *sample) {
    const Plan *plan = reducer->base.setup.plan;
    const Grid *grid = reducer->grid;
    const SampleSummary *summary = &sample->summary;
    const int64_t point = sample->start + grid->draws - 1;
    Frame *table = reducer->base.tables[0], *correlations = reducer->base.tables[1];
    for (int d = grid->listed_count; d < grid->input_count; d++) {
        put_point(correlations, plan, point, grid->axis_count - 1);
        frame_put_labels(correlations, WORDS(grid->columns[sample->column].name, grid->columns[d].name));
        PUT_NUMBERS(correlations, sample->correlations[d], summary->count);
    }
    put_point(table, plan, point, grid->axis_count - 1);
    frame_put_label(table, grid->columns[sample->column].name);
    PUT_NUMBERS(table, summary->count, summary->mean, summary->deviation, summary->deviation / sqrt(summary->count));
    for (int k = 0; k < SAMPLE_SHARES; k++)
        frame_put(table, summary->quantiles[k]);
    PUT_NUMBERS(table, summary->wide.shortfall, summary->narrow.shortfall, summary->wide.quantile_error,
                summary->narrow.quantile_error, summary->wide.shortfall_error, summary->narrow.shortfall_error,
                (double)(reducer->draws - summary->count) / reducer->draws);
    if (sample->column == headline_column(plan) && summary->count >= 100)
        keep_if_worst(reducer->base.state, point, summary);
}

static void rank_drawn(Draws *reducer, const Batch *batch, int64_t start) {
    Arena *arena = reducer->base.setup.arena;
    SCRATCH(scratch, arena);
    for (int d = reducer->grid->listed_count; d < reducer->grid->input_count && !reducer->drawn_ranks[d]; d++)
        reducer->drawn_ranks[d] = ranks_of(arena, all_draws(scratch, reducer, batch, start, d), reducer->draws);
}

/* Grid points that end in the batch. Sorting their draws costs more than computing them, so all threads take part. */
static void add_points(Draws *reducer, const Batch *batch, int64_t first, int points) {
    const Grid *grid = reducer->grid;
    ThreadPool *pool = reducer->base.setup.pool;
    const int outputs = grid->column_count - grid->input_count, count = points * outputs;
    const int share_count =
        LESSER(LESSER(count, SHARES_PER_THREAD * pool_size(pool)), MOST_SORTED_AT_ONCE / reducer->draws);
    rank_drawn(reducer, batch, first * grid->draws);
    SCRATCH(scratch, reducer->base.setup.arena);
    Sample *samples = NEW(scratch, Sample, count);
    Share *shares = NEW(scratch, Share, share_count);
    for (int k = 0; k < count; k++)
        samples[k] = (Sample){(first + k / outputs) * grid->draws, grid->input_count + k % outputs,
                              .correlations = NEW(scratch, double, grid->input_count)};
    for (int k = 0; k < share_count; k++)
        shares[k] = (Share){reducer, batch, samples + k * count / share_count, samples + (k + 1) * count / share_count};
    pool_attempt(pool, share_count, summarise_share, shares, sizeof *shares);
    for (int k = 0; k < count; k++)
        put_sample(reducer, &samples[k]);
}

static void add(Reducer *base, const Batch *batch) {
    Draws *reducer = (Draws *)base;
    const Grid *grid = reducer->grid;
    const int64_t unfinished = (batch->first + batch->count) / grid->draws;
    for (int64_t point = batch->first / grid->draws; point < unfinished; point += POINTS_AT_ONCE)
        add_points(reducer, batch, point, (int)LESSER(unfinished - point, POINTS_AT_ONCE));
    for (int c = grid->listed_count; c < grid->column_count; c++)
        copy_draws(reducer, batch, unfinished * grid->draws, c, kept_values(reducer, c));
}

static void finish(Reducer *base, Findings *findings) {
    const double *worst = base->state;
    findings->has_tail = worst[WORST_SEEN] != 0;
    findings->tail.point = (int64_t)worst[WORST_POINT];
    findings->tail.mean = worst[WORST_MEAN];
    findings->tail.quantile = worst[WORST_QUANTILE];
    findings->tail.shortfall = worst[WORST_SHORTFALL];
}

static Frame *table_for(ReducerSetup setup, const char *name) {
    Frame *table = frame_new(setup.arena, name, NULL, NULL);
    add_point_fields(table, setup.plan, setup.plan->grid.axis_count - 1);
    frame_add_labels(table, "output");
    return table;
}

Reducer *draws_reducer(ReducerSetup setup) {
    const Grid *grid = &setup.plan->grid;
    if (!grid->draws)
        return NULL;
    const int draws = independent_draws(setup.plan);
    Frame *summary = table_for(setup, "summary"), *correlations = table_for(setup, "correlations");
    frame_add_fields(summary, RATIO, summary_fields);
    frame_add_labels(correlations, "parameter");
    frame_add_fields(correlations, RATIO, WORDS("spearman", "n"));
    return &MAKE(setup.arena, Draws,
                 {{summary, correlations},
                  true,
                  WORST_SIZE + (size_t)(grid->column_count - grid->listed_count) * draws,
                  .add = add,
                  .finish = finish},
                 grid, draws, draw_turns(setup.plan), NEW(setup.arena, double *, grid->input_count))
                ->base;
}
