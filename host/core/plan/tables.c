#include "host/core/plan/points.h"

static void add_column(Frame *table, const Column *column) {
    Field *field =
        column->options ? frame_add_labels(table, column->name) : frame_add_field(table, column->name, column->kind);
    field->help = column->help;
    if (column->options)
        field->labels = names_of(table->arena, column->options);
}

Frames result_tables(Arena *arena, const Plan *plan, int points) {
    Frames tables = {0};
    Frame *results = frames_add(arena, &tables, frame_new(arena, "results", NULL, NULL));
    for (int c = 0; c < plan->grid.column_count; c++)
        add_column(results, &plan->grid.columns[c]);
    add_column(results, &(Column){"status", .options = status_names});
    frame_reserve(results, points);
    for (const Block *block = plan->blocks; block < plan->blocks + plan->block_count; block++) {
        const Detail *detail = block->detail;
        if (block->hidden)
            continue;
        Frame *table = frames_add(arena, &tables, frame_new(arena, detail->name, NULL, NULL));
        frame_add_field(table, "point", COUNT);
        if (block->names)
            frame_add_labels_of(table, *block->names);
        else if (detail->label)
            frame_add_field(table, detail->label, COUNT);
        for (const Column *column = block->columns; column->name; column++)
            add_column(table, column);
    }
    return tables;
}

static void put_details(Frame *table, const Plan *plan, const Block *block, const Batch *batch, int position) {
    const Detail *detail = block->detail;
    const Frame *names = block->names ? block->names[block_names_at(plan, block, batch, position)] : NULL;
    for (int row = 0; row < block_rows(plan, block, batch, position); row++) {
        double fields[MOST_FIELDS];
        int pitch;
        const int count = detail_fields(plan, block, batch, position, row, fields, &pitch);
        for (int k = 0; k < count; k++) {
            frame_put(table, (double)(batch->first + position));
            if (names)
                frame_put_labels_of(table, names, row * count + k);
            else if (detail->label)
                frame_put(table, row + 1);
            for (const Column *column = block->columns; column->name; column++)
                frame_put(table, fields[k * pitch + column->at]);
        }
    }
}

void put_results(const Frames *tables, const Plan *plan, const Batch *batch) {
    Frame *results = tables->items[0];
    for (int c = 0; c < results->field_count; c++)
        memcpy(results->fields[c].values + results->rows, batch_column(batch, result_at(&plan->grid, c)),
               (size_t)batch->count * sizeof(double));
    results->rows += batch->count;
    for (const Block *block = plan->blocks; block < plan->blocks + plan->block_count; block++) {
        Frame *table = frames_find(tables, block->detail->name);
        for (int position = 0; !block->hidden && position < batch->count; position++)
            put_details(table, plan, block, batch, position);
    }
}
