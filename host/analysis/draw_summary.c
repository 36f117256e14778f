/* Per grid point, over its draws: summary.csv, and correlations.csv between drawn parameters and outputs. */
#include "host/analysis/sink.h"
#include "host/analysis/statistics.h"
#include "host/base/csv_out.h"
#include "host/base/files.h"
#include "host/output/point_cells.h"

#include <string.h>

typedef struct {
    Sink base;
    SinkSetup setup;
    const Grid *grid;
    PointCells cells;
    double *values;       /* the current grid point's, by column */
    double **drawn_ranks; /* over all draws, which are the same at every grid point */
    Draft *summary, *correlations;
} Draws;

static const double *column_values(const Draws *sink, int c) {
    return sink->values + (size_t)c * sink->grid->draws;
}

/* The values at those draws where `output` is defined. */
static double *where_defined(Scope *scope, const Draws *sink, int c, int output, int *count) {
    double *kept = NEW(scope, double, sink->grid->draws);
    *count = 0;
    for (int draw = 0; draw < sink->grid->draws; draw++)
        if (!isnan(column_values(sink, output)[draw]))
            kept[(*count)++] = column_values(sink, c)[draw];
    return kept;
}

static void put_summary(FILE *stream, double *values, int count) {
    static const double shares[] = {0, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 1};
    double mean = count ? values[0] : NAN, squares = 0;
    for (int k = 1; k < count; k++) {
        const double gap = values[k] - mean;
        mean += gap / (k + 1);
        squares += gap * (values[k] - mean);
    }
    const double deviation = count > 1 ? sqrt(squares / (count - 1)) : NAN;
    put_numbers(stream, (double[]){count, mean, deviation, deviation / sqrt(count)}, 4);
    sort_numbers(values, (size_t)count);
    for (int k = 0; k < LENGTH(shares); k++)
        put_number(stream, quantile(values, (size_t)count, shares[k]));
    fputc('\n', stream);
}

static void summarise_output(Draws *sink, int64_t point, int c) {
    const Grid *grid = sink->grid;
    Scope *scratch = scope_child(sink->setup.scope);
    int count;
    double *values = where_defined(scratch, sink, c, c, &count);
    const double *ranks = grid->drawn_count ? ranks_of(scratch, values, count) : NULL;
    for (int d = 0; d < grid->drawn_count; d++) {
        if (!sink->drawn_ranks[d])
            sink->drawn_ranks[d] = ranks_of(sink->setup.scope, column_values(sink, d), grid->draws);
        const double *inputs = count == grid->draws ? NULL : where_defined(scratch, sink, d, c, &count);
        put_point(sink->correlations->stream, &sink->cells, point, grid->axis_count - 1);
        fprintf(sink->correlations->stream, "%s,%s", grid->columns[c].name, grid->columns[d].name);
        put_number(sink->correlations->stream,
                   pearson(inputs ? ranks_of(scratch, inputs, count) : sink->drawn_ranks[d], ranks, count));
        fprintf(sink->correlations->stream, ",%d\n", count);
    }
    put_point(sink->summary->stream, &sink->cells, point, grid->axis_count - 1);
    fputs(grid->columns[c].name, sink->summary->stream);
    put_summary(sink->summary->stream, values, count);
    scope_close(scratch);
}

static Draft *open_table(const Draws *sink, const char *name, const char *headings) {
    Draft *draft = draft_open(sink->setup.scope, join_path(sink->setup.scope, sink->setup.folder, name));
    put_axis_headings(draft->stream, sink->grid, sink->grid->axis_count - 1);
    fputs(headings, draft->stream);
    return draft;
}

static void start(Sink *base) {
    Draws *sink = (Draws *)base;
    sink->summary = open_table(sink, base->files[0], "output,n,mean,sd,se,min,q01,q05,q25,median,q75,q95,q99,max\n");
    sink->correlations = open_table(sink, base->files[1], "output,parameter,spearman,n\n");
}

static void add(Sink *base, const Batch *batch) {
    Draws *sink = (Draws *)base;
    const Grid *grid = sink->grid;
    for (int done = 0, part; done < batch->count; done += part) {
        const int draw = (int)((batch->first + done) % grid->draws);
        part = LESSER(batch->count - done, grid->draws - draw);
        for (int c = 0; c < grid->column_count; c++)
            memcpy(sink->values + (size_t)c * grid->draws + draw, batch_column(batch, grid->columns[c].at) + done,
                   (size_t)part * sizeof(double));
        for (int c = grid->drawn_count; draw + part == grid->draws && c < grid->column_count; c++)
            summarise_output(sink, batch->first + done, c);
    }
}

static void finish(Sink *base, json_t *findings) {
    (void)findings;
    draft_commit(((Draws *)base)->summary);
    draft_commit(((Draws *)base)->correlations);
}

Sink *draws_sink(SinkSetup setup) {
    const Grid *grid = &setup.plan->grid;
    if (!grid->draws)
        return NULL;
    Draws *sink = NEW(setup.scope, Draws, 1);
    *sink = (Draws){{{"summary.csv", "correlations.csv"}, start, add, finish},
                    setup,
                    grid,
                    point_cells(setup.scope, grid),
                    NEW(setup.scope, double, (size_t)grid->column_count * grid->draws),
                    NEW(setup.scope, double *, grid->drawn_count)};
    return &sink->base;
}
