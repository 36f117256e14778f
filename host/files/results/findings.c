#include "host/files/results/manifest.h"

#include "host/core/base/texts.h"
#include "host/core/plan/points.h"

/* NAME=VALUE for each axis, as `explain` takes them. */
static json_t *point_json(Arena *arena, const Plan *plan, int64_t point) {
    json_t *list = json_owned(arena, json_array());
    for (const Axis *axis = plan->grid.axes; axis < plan->grid.axes + plan->grid.axis_count; axis++)
        json_array_append_new(
            list, json_text(arena_text(arena, "%s=%s", axis->name, axis_text(arena, axis, step_of(axis, point)))));
    return list;
}

static json_t *record_json(Arena *arena, const Plan *plan, const Record *record) {
    return json_pack("{so so sO}", "value", json_finite(record->value), "at",
                     json_text(point_text(arena, plan, record->point)), "point",
                     point_json(arena, plan, record->point));
}

static json_t *cliff_json(Arena *arena, const Plan *plan, const Findings *findings) {
    const Axis *axis = findings->cliff.axis;
    const Record *before = &findings->cliff.before, *after = &findings->cliff.after;
    return json_pack("{ss so so so so so sO sO}", "axis", axis->name, "from",
                     json_finite(axis->values[step_of(axis, before->point)]), "to",
                     json_finite(axis->values[step_of(axis, after->point)]), "before", json_finite(before->value),
                     "after", json_finite(after->value), "at", json_text(point_text(arena, plan, after->point)),
                     "point_before", point_json(arena, plan, before->point), "point_after",
                     point_json(arena, plan, after->point));
}

static json_t *set_aside_json(Arena *arena, const SetAside *points) {
    return json_pack("{sO ss sf so}", "outputs", texts_json(arena, points->outputs, word_count(points->outputs)),
                     "column", points->column, "most", points->most, "why", json_text(points->why));
}

json_t *findings_json(Arena *arena, const Plan *plan, const Findings *findings) {
    json_t *all = json_owned(arena, json_pack("{ss}", "output", findings->output->name));
    for (int status = 0; status_names[status]; status++)
        json_object_set_new(all, status_names[status], json_integer(findings->statuses[status]));
    if (findings->has_range) {
        json_object_set_new(all, "least", record_json(arena, plan, &findings->least));
        json_object_set_new(all, "most", record_json(arena, plan, &findings->most));
    }
    if (findings->cliff.axis)
        json_object_set_new(all, "cliff", cliff_json(arena, plan, findings));
    if (findings->strongest.parameter)
        json_object_set_new(all, "strongest",
                            json_pack("{ss sf sb}", "parameter", findings->strongest.parameter, "share",
                                      findings->strongest.share, "total", findings->strongest.total));
    if (findings->has_tail)
        json_object_set_new(all, "tail",
                            json_pack("{so so so sO}", "mean", json_finite(findings->tail.mean), "q99",
                                      json_finite(findings->tail.quantile), "es99",
                                      json_finite(findings->tail.shortfall), "point",
                                      point_json(arena, plan, findings->tail.point)));
    if (findings->top_scenario)
        json_object_set_new(all, "top_scenario", json_string(findings->top_scenario));
    if (findings->answers.count)
        json_object_set(all, "answers", texts_json(arena, findings->answers.items, findings->answers.count));
    if (findings->further.count)
        json_object_set(all, "further", texts_json(arena, findings->further.items, findings->further.count));
    if (findings->set_aside.outputs)
        json_object_set_new(all, "set_aside", set_aside_json(arena, &findings->set_aside));
    if (findings->notes.count)
        json_object_set(all, "notes", texts_json(arena, findings->notes.items, findings->notes.count));
    return all;
}

json_t *frontier_json(Arena *arena, const Plan *plan, const Frontier *frontier) {
    json_t *found = json_owned(arena, json_pack("{ss ss ss}", "axis", plan->grid.axes[frontier->axis].name, "output",
                                                frontier->each_bank ? "defaults" : frontier->condition.column->name,
                                                "condition", frontier->condition.text));
    for (int verdict = 0; verdict < FRONTIER_VERDICTS; verdict++)
        json_object_set_new(found, frontier_verdicts[verdict], json_integer(frontier->lines[verdict]));
    return found;
}

json_t *comparison_json(const Comparison *comparison) {
    json_t *worst = json_owned(comparison->arena, json_object());
    for (const Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++)
        json_object_set_new(worst, probe->name, json_finite(probe->worst));
    return json_owned(comparison->arena,
                      json_pack("{sb sI sI sI sI sI sI sf sO}", "passed", !comparison_fault(comparison), "points",
                                (json_int_t)comparison->sampled, "compared", (json_int_t)comparison->compared,
                                "disagreements", (json_int_t)comparison->failed, "borderline",
                                (json_int_t)comparison->borderline, "unsettled", (json_int_t)comparison->unsettled,
                                "invalid", (json_int_t)comparison->invalid, "tolerance", comparison->tolerance, "worst",
                                worst));
}
