#include "host/core/plan/points.h"

/* `values` has one for each step of the axis. */
static void fill_along(double *column, const Axis *axis, const double *values, int64_t first, int count) {
    int64_t left = axis->stride - first % axis->stride;
    int step = step_of(axis, first);
    for (int k = 0; k < count; step = step + 1 < axis->count ? step + 1 : 0, left = axis->stride) {
        const int run = (int)LESSER(axis->stride == 1 ? axis->count - step : left, count - k);
        if (axis->stride == 1)
            memcpy(column + k, values + step, (size_t)run * sizeof *column);
        for (int along = 0; axis->stride > 1 && along < run; along++)
            column[k + along] = values[step];
        step += axis->stride == 1 ? run - 1 : 0;
        k += run;
    }
}

int axis_columns(const Plan *plan, AxisColumn columns[PARAM_SLOTS]) {
    const Study *study = plan->study;
    int count = 0;
    for (const Axis *axis = plan->grid.axes; axis < plan->grid.axes + plan->grid.axis_count; axis++) {
        if (axis->slot != PARAM_POINT && (axis->count > 1 || axis->slot == PARAM_DRAW))
            columns[count++] = (AxisColumn){axis->slot, axis, axis->values};
        for (int k = 0; axis->slot == PARAM_POINT && k < study->setting_count; k++)
            if (study->settings[k].kind == SETTING_LISTED)
                columns[count++] = (AxisColumn){study->settings[k].parameter->slot, axis, study->settings[k].values};
    }
    return count;
}

/* A base sample gives the draws A, B, and then A with each parameter in turn from B. Whatever else is random in the
 * model goes with A, except in B. */
static void fill_design(const Plan *plan, Batch *batch) {
    const int drawn = plan->grid.input_count - plan->grid.listed_count;
    double *draws = batch_give(batch, PARAM_DRAW);
    for (int slot = 0; slot < PARAM_SLOTS; slot++) {
        const int place = plan->layout.fixed_at[slot] - plan->layout.results_end - plan->grid.listed_count;
        double *column = has_bit(plan->drawn, slot) ? batch_give(batch, slot) : NULL;
        for (int k = 0; column && k < batch->count; k++) {
            const size_t base = (size_t)draws[k] / (size_t)(drawn + 2);
            const int turn = (int)draws[k] % (drawn + 2);
            column[k] = plan->design[(2 * base + (turn == 1 || turn == place + 2)) * drawn + place];
        }
    }
    for (int k = 0; k < batch->count; k++) {
        const int base = (int)draws[k] / (drawn + 2);
        draws[k] = 2 * base + ((int)draws[k] % (drawn + 2) == 1);
    }
}

/* `wanted` has a bit for each parameter whose values are to be written. */
static void fill(const Plan *plan, Batch *batch, const int64_t *points, uint64_t wanted) {
    AxisColumn columns[PARAM_SLOTS];
    const int count = axis_columns(plan, columns);
    for (const AxisColumn *own = columns; own < columns + count; own++) {
        double *column = batch_give(batch, own->slot);
        if (!points && (has_bit(wanted, own->slot) || plan->layout.fixed_at[own->slot]))
            fill_along(column, own->axis, own->values, batch->first, batch->count);
        for (int k = 0; points && k < batch->count; k++)
            column[k] = own->values[step_of(own->axis, points[k])];
    }
    batch->on_grid = !points;
    if (plan->design)
        fill_design(plan, batch);
}

void fill_range(const Plan *plan, Batch *batch, int64_t first, int count) {
    batch_start(batch, first, count);
    fill(plan, batch, NULL, UINT64_MAX);
}

void fill_range_for_card(const Plan *plan, Batch *batch, int64_t first, int count) {
    batch_start(batch, first, count);
    fill(plan, batch, NULL, plan->model->upstream || plan->derived ? UINT64_MAX : plan->splitting);
}

void fill_listed(const Plan *plan, Batch *batch, const int64_t *points, int count) {
    batch_start(batch, 0, count);
    fill(plan, batch, points, UINT64_MAX);
}

void add_point_fields(Frame *frame, const Plan *plan, int skipped) {
    const Grid *grid = &plan->grid;
    for (int a = 0; a < grid->axis_count; a++) {
        if (a != skipped)
            frame_add_field(frame, grid->axes[a].name, RATIO)->labelled = grid->axes[a].labels != NULL;
        for (int c = 0; grid->axes[a].slot == PARAM_POINT && c < grid->listed_count; c++)
            frame_add_field(frame, grid->columns[c].name, RATIO)->labelled = grid->columns[c].options != NULL;
    }
}

static void put_value(Frame *frame, const char *label, double value) {
    if (label)
        frame_put_label(frame, label);
    else
        frame_put(frame, value);
}

void put_point(Frame *frame, const Plan *plan, int64_t point, int skipped) {
    for (int a = 0; a < plan->grid.axis_count; a++) {
        const Axis *axis = &plan->grid.axes[a];
        const int step = step_of(axis, point);
        if (a != skipped)
            put_value(frame, axis->labels ? axis->labels[step] : NULL, axis->values[step]);
        for (int k = 0; axis->slot == PARAM_POINT && k < plan->study->setting_count; k++) {
            const Setting *setting = &plan->study->settings[k];
            if (setting->kind == SETTING_LISTED)
                put_value(frame,
                          setting->parameter->options ? setting->parameter->options[(int)setting->values[step]] : NULL,
                          setting->values[step]);
        }
    }
}

const char *point_text(Arena *arena, const Plan *plan, int64_t point) {
    Frame *frame = frame_new(arena, "", NULL, NULL);
    const char *text = "";
    add_point_fields(frame, plan, -1);
    put_point(frame, plan, point, -1);
    for (const Field *field = frame->fields; field < frame->fields + frame->field_count; field++)
        text = arena_text(arena, "%s%s%s %s", text, *text ? ", " : "", field->name,
                          field->labelled ? field->labels.items[0] : arena_text(arena, "%.7g", field->values[0]));
    return *text ? text : "the only point";
}

int block_names_at(const Plan *plan, const Block *block, const Batch *batch, int position) {
    const int system = (int)plan_value(plan, batch, PARAM_SYSTEM, position);
    if (block->detail != &weights_detail)
        return system;
    return system * plan->scenarios.count + (int)plan_value(plan, batch, PARAM_SCENARIO, position);
}

int block_rows(const Plan *plan, const Block *block, const Batch *batch, int position) {
    if (block->names && !block->detail->row_names)
        return block->names[block_names_at(plan, block, batch, position)]->rows;
    const double count = block->count_at ? batch_column(batch, block->count_at)[position] : block->rows;
    return count > 0 ? (int)fmin(count, block->rows) : 0;
}

int detail_fields(const Plan *plan, const Block *block, const Batch *batch, int position, int row,
                  double fields[MOST_FIELDS], int *pitch) {
    const Detail *detail = block->detail;
    double own[MOST_FIELDS], *raw = detail->derive ? own : fields;
    for (int field = 0; field < detail->fields; field++)
        raw[field] = batch_column(batch, block->at + row * detail->fields + field)[position];
    const Frame *rows =
        block->names && detail->derive ? block->names[block_names_at(plan, block, batch, position)] : NULL;
    for (int f = 0, field = detail->fields; rows && f < rows->field_count; f++)
        if (!rows->fields[f].labelled)
            raw[field++] = rows->fields[f].values[row];
    if (detail->derive)
        detail->derive(raw, fields);
    *pitch = detail->derived_fields;
    return GREATER(detail->expansion, 1);
}

int count_unconverged(const Batch *batch) {
    const double *status = batch_column(batch, COLUMN_STATUS);
    int count = 0;
    for (int k = 0; k < batch->count; k++)
        count += status[k] == POINT_NOT_CONVERGED;
    return count;
}

void warn_of_unconverged(int64_t count, const char *what) {
    if (count)
        warn("%lld %s did not converge, so their losses are too small; raise max_rounds or max_iterations",
             (long long)count, what);
}
