/* A whole grid, a frontier or a check as tables in memory, for a notebook. */
#include "host/core/evaluator/feed.h"
#include "host/core/plan/points.h"
#include "host/core/plan/tables.h"
#include "host/core/questions/frontier.h"
#include "host/core/questions/spot_check.h"
#include "host/core/questions/verify.h"
#include "host/core/reducers/reduction.h"
#include "host/files/sweep/condition.h"
#include "host/run/ask.h"

#include <limits.h>

/* `rows` may be NULL. */
static void reduce_grid(Answer *answer, Reduction *reduction, const Frames *rows) {
    const Plan *plan = evaluator_plan(reduction->evaluator);
    SpotCheck *check = spot_check_open(answer->scope, reduction->evaluator, 0);
    reduction_include(reduction, check ? &check->base : NULL);
    reduction_start(reduction, NEW(answer->scope, double, reduction->size));
    Scope *scratch = scope_child(answer->scope);
    Feed *feed = feed_open(scratch, reduction->evaluator, NULL, 0, false);
    for (const Batch *batch; (batch = feed_next(feed)) != NULL;) {
        reduction_add(reduction, batch);
        spot_check_require(check);
        if (rows)
            put_results(rows, plan, batch);
        if (!report_progress(batch->first + batch->count, plan->grid.points))
            fail("stopped");
    }
    scope_close(scratch);
    spot_check_close(check);
    const Findings findings = reduction_finish(reduction);
    if (findings.statuses[POINT_NOT_CONVERGED])
        warn("%lld points did not converge; raise max_rounds or max_iterations",
             (long long)findings.statuses[POINT_NOT_CONVERGED]);
    for (int k = 0; k < findings.notes.count; k++)
        answer_say(answer, "%s", findings.notes.items[k]);
    for (int k = 0; k < 2 * reduction->count; k++)
        if (reduction->reducers[k / 2]->tables[k % 2])
            frames_add(answer->scope, &answer->tables, reduction->reducers[k / 2]->tables[k % 2]);
}

/* A row for each step of each axis, the slowest axis first. */
static void add_axes(Answer *answer, const Grid *grid) {
    Frame *table = answer_table(answer, "axes", WORDS("axis", "label"));
    frame_add_field(table, "value", RATIO);
    for (const Axis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++)
        for (int step = 0; step < axis->count; step++) {
            frame_put_label(table, axis->name);
            frame_put_label(table, axis->labels ? axis->labels[step] : "");
            frame_put(table, axis->labels ? NAN : axis->values[step]);
        }
}

Answer tabulate_run(Scope *scope, Evaluator *evaluator) {
    const Plan *plan = evaluator_plan(evaluator);
    if (plan->grid.points > INT_MAX / 2)
        refuse("%s: %lld points are too many to hold in memory; run them to a folder, with the format none",
               plan->study->origin, (long long)plan->grid.points);
    Answer answer = {scope, .tables = result_tables(scope, plan, (int)plan->grid.points)};
    const Frames rows = answer.tables;
    reduce_grid(&answer, reduction_open(scope, evaluator), &rows);
    add_axes(&answer, &plan->grid);
    return answer;
}

Answer tabulate_frontier(Scope *scope, Evaluator *evaluator, const char *solve, const char *until) {
    const Plan *plan = evaluator_plan(evaluator);
    Frontier frontier = {frontier_axis(scope, plan, solve), condition_parse(scope, plan, until)};
    Reduction *reduction = reduction_open(scope, evaluator);
    Answer answer = {scope};
    reduction_include(reduction, frontier_reducer(scope, evaluator, &frontier));
    reduce_grid(&answer, reduction, NULL);
    return answer;
}

Answer tabulate_verify(Scope *scope, Evaluator *evaluator, int sample) {
    const Comparison *comparison = verify_backend(scope, evaluator, sample);
    Answer answer = {scope};
    Frame *table = answer_table(&answer, "verify", WORDS("column", "at"));
    frame_add_fields(table, RATIO, WORDS("difference", "tolerance", "compared", "passed"));
    for (const Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++) {
        frame_put_label(table, probe->name);
        frame_put_label(table, probe->worst > 0 ? point_text(scope, comparison->plan, probe->worst_point) : "");
        frame_put_all(table,
                      (double[]){probe->worst, probe->kind == COUNT ? 0 : comparison->tolerance,
                                 (double)comparison->compared, !comparison_fault(comparison)},
                      4);
    }
    if (comparison_fault(comparison))
        warn("verify failed: %s", comparison_fault(comparison));
    answer_say(&answer, "%s", comparison_fault(comparison) ? comparison_fault(comparison) : "passed");
    return answer;
}
