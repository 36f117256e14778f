/* Per grid point, over its draws: the table `summary`, and `correlations` between drawn parameters and outputs. */
#include "host/core/maths/statistics.h"
#include "host/core/plan/points.h"
#include "host/core/reducers/reducer.h"

/* The headline at the grid point with the worst tail so far. */
enum { WORST_SEEN, WORST_POINT, WORST_MEAN, WORST_QUANTILE, WORST_SHORTFALL, WORST_SIZE };

/* The state is that, and then the current grid point's values, by column. Of Saltelli's design it takes A and B alone,
 * since the other draws are not independent of those. */
typedef struct {
    Reducer base;
    const Grid *grid;
    int draws;
    double **drawn_ranks; /* over all draws, which are the same at every grid point */
} Draws;

static double *column_values(const Draws *reducer, int c) {
    return reducer->base.state + WORST_SIZE + (size_t)(c - reducer->grid->listed_count) * reducer->draws;
}

/* The values at those draws where `output` is defined. */
static double *where_defined(Arena *arena, const Draws *reducer, int c, int output, int *count) {
    double *kept = NEW(arena, double, reducer->draws);
    *count = 0;
    for (int draw = 0; draw < reducer->draws; draw++)
        if (!isnan(column_values(reducer, output)[draw]))
            kept[(*count)++] = column_values(reducer, c)[draw];
    return kept;
}

typedef struct {
    double mean, variance;
} Spread;

static Spread spread_of(const double *values, int count) {
    double mean = count ? values[0] : NAN, squares = 0;
    for (int k = 1; k < count; k++) {
        const double gap = values[k] - mean;
        mean += gap / (k + 1);
        squares += gap * (values[k] - mean);
    }
    return (Spread){mean, count > 1 ? squares / (count - 1) : NAN};
}

typedef struct {
    double shortfall, shortfall_error, quantile_error;
} Tail;

/* The worst `percent` of sorted values. A quantile's standard error is half the distance between those one binomial
 * standard deviation to either side; the shortfall's is the usual asymptotic one. Both need two values in the tail. */
static Tail tail_of(const double *sorted, int count, int percent) {
    const int worst = (int)(((int64_t)count * percent + 99) / 100);
    const double level = 1 - percent / 100.0, margin = sqrt(level * (1 - level) / count);
    const Spread tail = spread_of(sorted + count - worst, worst);
    const double excess = tail.mean - quantile(sorted, (size_t)count, level);
    if (worst < 2)
        return (Tail){tail.mean, NAN, NAN};
    return (Tail){
        tail.mean, sqrt((tail.variance + level * excess * excess) / worst),
        (quantile(sorted, (size_t)count, fmin(level + margin, 1)) - quantile(sorted, (size_t)count, level - margin)) /
            2};
}

static void put_summary(Frame *table, double *values, int count, int draws) {
    static const double shares[] = {0, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 1};
    const Spread all = spread_of(values, count);
    PUT_NUMBERS(table, count, all.mean, sqrt(all.variance), sqrt(all.variance) / sqrt(count));
    sort_numbers(values, (size_t)count);
    for (int k = 0; k < LENGTH(shares); k++)
        frame_put(table, quantile(values, (size_t)count, shares[k]));
    const Tail wide = tail_of(values, count, 5), narrow = tail_of(values, count, 1);
    PUT_NUMBERS(table, wide.shortfall, narrow.shortfall, wide.quantile_error, narrow.quantile_error,
                wide.shortfall_error, narrow.shortfall_error, (double)(draws - count) / draws);
}

static void keep_if_worst(double *worst, int64_t point, const double *sorted, int count) {
    const double shortfall = tail_of(sorted, count, 1).shortfall;
    if (worst[WORST_SEEN] == 0 || shortfall > worst[WORST_SHORTFALL])
        memcpy(worst,
               (double[]){1, (double)point, spread_of(sorted, count).mean, quantile(sorted, (size_t)count, 0.99),
                          shortfall},
               WORST_SIZE * sizeof *worst);
}

static void finish(Reducer *base, Findings *findings) {
    const double *worst = base->state;
    findings->has_tail = worst[WORST_SEEN] != 0;
    findings->tail.point = (int64_t)worst[WORST_POINT];
    findings->tail.mean = worst[WORST_MEAN];
    findings->tail.quantile = worst[WORST_QUANTILE];
    findings->tail.shortfall = worst[WORST_SHORTFALL];
}

static void summarise_output(Draws *reducer, int64_t point, int c) {
    const Grid *grid = reducer->grid;
    Frame *summary = reducer->base.tables[0], *correlations = reducer->base.tables[1];
    SCRATCH(scratch, reducer->base.setup.arena);
    int count;
    double *values = where_defined(scratch, reducer, c, c, &count);
    const double *ranks = grid->input_count > grid->listed_count ? ranks_of(scratch, values, count) : NULL;
    for (int d = grid->listed_count; d < grid->input_count; d++) {
        if (!reducer->drawn_ranks[d])
            reducer->drawn_ranks[d] = ranks_of(reducer->base.setup.arena, column_values(reducer, d), reducer->draws);
        const double *inputs = count == reducer->draws ? NULL : where_defined(scratch, reducer, d, c, &count);
        put_point(correlations, reducer->base.setup.plan, point, grid->axis_count - 1);
        frame_put_labels(correlations, WORDS(grid->columns[c].name, grid->columns[d].name));
        frame_put(correlations,
                  pearson(inputs ? ranks_of(scratch, inputs, count) : reducer->drawn_ranks[d], ranks, count));
        frame_put(correlations, count);
    }
    put_point(summary, reducer->base.setup.plan, point, grid->axis_count - 1);
    frame_put_label(summary, grid->columns[c].name);
    put_summary(summary, values, count, reducer->draws);
    if (c == headline_column(reducer->base.setup.plan) && count >= 100)
        keep_if_worst(reducer->base.state, point, values, count);
}

static void add(Reducer *base, const Batch *batch) {
    Draws *reducer = (Draws *)base;
    const Grid *grid = reducer->grid;
    const int turns = reducer->base.setup.plan->design ? grid->input_count - grid->listed_count + 2 : 2;
    for (int k = 0; k < batch->count; k++) {
        const int draw = (int)((batch->first + k) % grid->draws);
        for (int c = grid->listed_count; draw % turns < 2 && c < grid->column_count; c++)
            column_values(reducer, c)[draw / turns * 2 + draw % turns] = batch_column(batch, grid->columns[c].at)[k];
        for (int c = grid->input_count; draw + 1 == grid->draws && c < grid->column_count; c++)
            summarise_output(reducer, batch->first + k, c);
    }
}

static Frame *table_for(ReducerSetup setup, const char *name) {
    Frame *table = frame_new(setup.arena, name, NULL, NULL);
    add_point_fields(table, setup.plan, setup.plan->grid.axis_count - 1);
    frame_add_labels(table, "output");
    return table;
}

const char *const summary_fields[] = {"n",    "mean",   "sd",     "se",      "min",     "q01",     "q05",
                                      "q25",  "median", "q75",    "q95",     "q99",     "max",     "es95",
                                      "es99", "q95_se", "q99_se", "es95_se", "es99_se", "dropped", NULL};

Reducer *draws_reducer(ReducerSetup setup) {
    const Grid *grid = &setup.plan->grid;
    if (!grid->draws)
        return NULL;
    const int draws = setup.plan->design ? 2 * setup.plan->study->draws : grid->draws;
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
                 grid, draws, NEW(setup.arena, double *, grid->input_count))
                ->base;
}
