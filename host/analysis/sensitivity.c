/* sensitivity.csv: the share of each output's variance that is due to each axis and drawn parameter. */
#include "host/analysis/sink.h"
#include "host/analysis/sobol.h"
#include "host/analysis/statistics.h"
#include "host/base/csv_out.h"
#include "host/base/files.h"

#include <string.h>

enum { FEWEST_DRAWS = 30 };

typedef struct {
    Sink base;
    SinkSetup setup;
    const Grid *grid;
    Sobol *outputs;     /* by column; those of drawn parameters are unused */
    double *drawn;      /* each drawn parameter's values */
    const int **orders; /* and the order that sorts them */
    FILE *stream;
    json_t *strongest;
} Sensitivity;

static void start(Sink *base) {
    Sensitivity *sink = (Sensitivity *)base;
    ShelfFile file = {-1, 0};
    for (int c = sink->grid->drawn_count; c < sink->grid->column_count; c++)
        sobol_start(sink->setup.scope, &sink->outputs[c], sink->grid, sink->setup.folder, &file);
}

static void add(Sink *base, const Batch *batch) {
    const Sensitivity *sink = (Sensitivity *)base;
    const Grid *grid = sink->grid;
    int error = 0;
    for (int c = 0; c < grid->drawn_count && batch->first < grid->draws; c++)
        memcpy(sink->drawn + (size_t)c * grid->draws + batch->first, batch_column(batch, grid->columns[c].at),
               (size_t)LESSER(batch->count, grid->draws - batch->first) * sizeof(double));
#pragma omp parallel for schedule(dynamic) num_threads(sink->setup.threads) reduction(max : error)
    for (int c = grid->drawn_count; c < grid->column_count; c++) {
        const int outcome =
            sobol_add(&sink->outputs[c], batch_column(batch, grid->columns[c].at), batch->first, batch->count);
        error = GREATER(error, outcome);
    }
    require_shelved(sink->setup.folder, error);
}

/* Why an output has no shares, or NULL. An amount that is a difference of others carries their rounding. */
static const char *fault_of(const Sensitivity *sink, int c) {
    const Sobol *sobol = &sink->outputs[c];
    double scale = sobol->largest;
    if (sobol->undefined)
        return scope_text(sink->setup.scope, "undefined at %lld of %lld points", (long long)sobol->undefined,
                          (long long)sink->grid->points);
    for (int other = sink->grid->drawn_count; other < sink->grid->column_count; other++)
        if (sink->grid->columns[c].kind == MONEY && sink->grid->columns[other].kind == MONEY)
            scale = fmax(scale, sink->outputs[other].largest);
    return sobol_variance(sobol) > pow(1e-13 * scale, 2) ? NULL : "no variance";
}

static void put_row(Sensitivity *sink, int c, const char *parameter, double first_order, double total,
                    const char *note) {
    fprintf(sink->stream, "%s,%s", sink->grid->columns[c].name, parameter);
    put_numbers(sink->stream, (double[]){first_order, total}, 2);
    fprintf(sink->stream, ",%s\n", note);
    const double share = isnan(total) ? first_order : total;
    const bool summed_up = sink->grid->drawn_count && !strcmp(parameter, "draw");
    if (c == headline_column(sink->setup.plan->model, sink->grid) && !summed_up &&
        share > fmax(json_number_at(sink->strongest, "share"), 0))
        sink->strongest = json_owned(
            sink->setup.scope, json_pack("{ss sf sb}", "parameter", parameter, "share", share, "total", !isnan(total)));
}

/* Draw d has the same values at every grid point, so what a drawn parameter explains lies in the means per draw. */
static void put_drawn_rows(Sensitivity *sink, int c, const char *fault) {
    const Grid *grid = sink->grid;
    const Sobol *sobol = &sink->outputs[c];
    const int draw = grid->axis_count - 1;
    fault = !fault && grid->draws < FEWEST_DRAWS ? "too few draws to estimate" : fault;
    for (int d = 0; d < grid->drawn_count; d++) {
        Scope *scratch = scope_child(sink->setup.scope);
        const double share = fault ? NAN
                                   : sobol_first_order(sobol, draw) *
                                         explained_share(scratch, sink->drawn + (size_t)d * grid->draws,
                                                         sink->orders[d], sobol->axes[draw].step_sums, grid->draws);
        put_row(sink, c, grid->columns[d].name, share, NAN, fault ? fault : "estimated from the draws");
        scope_close(scratch);
    }
}

static void finish(Sink *base, json_t *findings) {
    Sensitivity *sink = (Sensitivity *)base;
    const Grid *grid = sink->grid;
    Draft *draft = draft_open(sink->setup.scope, join_path(sink->setup.scope, sink->setup.folder, base->files[0]));
    sink->stream = draft->stream;
    sink->orders = NEW(sink->setup.scope, const int *, grid->drawn_count);
    for (int d = 0; d < grid->drawn_count; d++)
        sink->orders[d] = falling_order(sink->setup.scope, sink->drawn + (size_t)d * grid->draws, grid->draws);
    fputs("output,parameter,first_order,total,note\n", sink->stream);
    for (int c = grid->drawn_count; c < grid->column_count; c++) {
        const char *fault = fault_of(sink, c);
        for (int a = 0; a < grid->axis_count; a++)
            put_row(sink, c, grid->axes[a].name, fault ? NAN : sobol_first_order(&sink->outputs[c], a),
                    fault ? NAN : sobol_total(&sink->outputs[c], a), fault ? fault : "");
        put_drawn_rows(sink, c, fault);
    }
    draft_commit(draft);
    if (sink->strongest)
        json_object_set(findings, "strongest", sink->strongest);
}

Sink *sensitivity_sink(SinkSetup setup) {
    const Grid *grid = &setup.plan->grid;
    Sensitivity *sink = NEW(setup.scope, Sensitivity, 1);
    *sink = (Sensitivity){{{"sensitivity.csv"}, start, add, finish},
                          setup,
                          grid,
                          NEW(setup.scope, Sobol, grid->column_count),
                          NEW(setup.scope, double, (size_t)grid->drawn_count * grid->draws)};
    return &sink->base;
}
