#include "host/core/questions/answer.h"

void answer_say(Answer *answer, const char *format, ...) {
    FORMAT_LINE(text, 2 * LINE_SIZE, format);
    names_add(answer->arena, &answer->sentences, text);
}

Frame *answer_table(Answer *answer, const char *name, const char *const *labels, const char *const *ratios) {
    return frames_add(answer->arena, &answer->tables, frame_new(answer->arena, name, labels, ratios));
}

void add_output_fields(Frame *table, const Plan *plan) {
    for (int c = plan->grid.input_count; c < plan->grid.column_count; c++)
        frame_add_field(table, plan->grid.columns[c].name, plan->grid.columns[c].kind);
    frame_add_labels(table, "status");
}

void put_outputs(Frame *table, const Plan *plan, const Batch *batch, int position) {
    for (int c = plan->grid.input_count; c < plan->grid.column_count; c++)
        frame_put(table, batch_column(batch, plan->grid.columns[c].at)[position]);
    frame_put_label(table, status_names[(int)batch_column(batch, COLUMN_STATUS)[position]]);
}

const char *amount_text(Arena *arena, const Plan *plan, double value) {
    return reading_value(arena, (Reading){.money = plan->members->subject.system->unit}, value);
}

Reading column_reading(Arena *arena, const Plan *plan, const Column *column) {
    return model_reading(arena, plan->model, column->name, plan->members->subject.system->unit);
}

Evaluator *reference_for(Arena *arena, const Evaluator *evaluator) {
    const int threads = pool_size(evaluator->platform.pool);
    return evaluator_open(arena, evaluator->plan, (BackendChoice){BACKEND_REFERENCE, .threads = threads, .isa = -1});
}

const char *point_words(Arena *arena, const Plan *plan, int64_t point, int skipped) {
    Names phrases = {0};
    for (int a = 0; a < plan->grid.axis_count; a++) {
        const Axis *axis = &plan->grid.axes[a];
        const Reading reading = model_reading(arena, plan->model, axis->name, NULL);
        const int step = step_of(axis, point);
        if (a != skipped && axis->count > 1)
            names_add(arena, &phrases,
                      axis->labels ? arena_text(arena, "%s %s", lowered(arena, reading.name), axis->labels[step])
                                   : reading_phrase(arena, reading, axis->values[step]));
    }
    return phrases.count ? arena_text(arena, ", with %s", phrases_joined(arena, &phrases)) : "";
}
