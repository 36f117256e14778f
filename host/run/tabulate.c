#include "host/run/request.h"

#include "host/core/plan/points.h"
#include "host/core/questions/comparison.h"

typedef struct {
    Sink base;
    Arena *arena;
    Frames rows; /* none for a frontier */
    Reduction *reduction;
    Frontier frontier;
} Tables;

static void take(Sink *sink, const Plan *plan, const Batch *batch) {
    Tables *tables = (Tables *)sink;
    reduction_add(tables->reduction, batch);
    if (tables->rows.count)
        put_results(&tables->rows, plan, batch);
}

Sink *tables_open(Arena *arena, const RunRequest *request, Evaluator *evaluator) {
    const Plan *plan = evaluator->plan;
    Tables *tables = NEW(arena, Tables, 1);
    if (!request->solve && plan->grid.points > INT_MAX / 2)
        refuse("%s: %lld points are too many to hold in memory; run them to a folder, with the format none",
               plan->study->origin, (long long)plan->grid.points);
    *tables = (Tables){{take}, arena};
    tables->reduction = reduction_for(arena, request, evaluator, &tables->frontier, false);
    if (!request->solve)
        tables->rows = result_tables(arena, plan, (int)plan->grid.points);
    reduction_start(tables->reduction, NEW(arena, double, tables->reduction->size));
    return &tables->base;
}

/* A row for each step of each axis, the slowest axis first. */
static void add_axes(Answer *answer, const Grid *grid) {
    Frame *table = answer_table(answer, "axes", WORDS("axis", "label"), WORDS("value"));
    for (const Axis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++)
        for (int step = 0; step < axis->count; step++) {
            frame_put_labels(table, WORDS(axis->name, axis->labels ? axis->labels[step] : ""));
            frame_put(table, axis->labels ? NAN : axis->values[step]);
        }
}

Answer tables_finish(Sink *sink) {
    const Tables *tables = (Tables *)sink;
    Reduction *reduction = tables->reduction;
    const Findings findings = reduction_finish(reduction);
    Answer answer = {tables->arena, findings.answers, tables->rows};
    for (int k = 0; k < findings.further.count; k++)
        answer_say(&answer, "%s", findings.further.items[k]);
    for (int k = 0; k < findings.notes.count; k++)
        answer_say(&answer, "%s", findings.notes.items[k]);
    for (Reducer **reducer = reduction->reducers; reducer < reduction->reducers + reduction->count; reducer++)
        for (int k = 0; k < LENGTH((*reducer)->tables); k++)
            if ((*reducer)->tables[k])
                frames_add(answer.arena, &answer.tables, (*reducer)->tables[k]);
    if (tables->rows.count)
        add_axes(&answer, &reduction->evaluator->plan->grid);
    return answer;
}

Answer tabulate_verify(Arena *arena, Evaluator *evaluator, int sample) {
    const Comparison *comparison = verify_backend(arena, evaluator, sample);
    Answer answer = {arena};
    Frame *table =
        answer_table(&answer, "verify", WORDS("column", "at"), WORDS("difference", "tolerance", "compared", "passed"));
    for (const Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++) {
        frame_put_labels(
            table, WORDS(probe->name, probe->worst > 0 ? point_text(arena, comparison->plan, probe->worst_point) : ""));
        PUT_NUMBERS(table, probe->worst, probe->kind == COUNT ? 0 : comparison->tolerance, (double)comparison->compared,
                    !comparison_fault(comparison));
    }
    if (comparison_fault(comparison))
        warn("verify failed: %s", comparison_fault(comparison));
    answer_say(&answer, "%s", comparison_fault(comparison) ? comparison_fault(comparison) : "passed");
    return answer;
}
