/* Formatting a row costs about as much as computing it, so all threads format, and then each writes its own part. */
#include "host/core/base/number.h"
#include "host/core/plan/points.h"
#include "host/files/disk/csv_out.h"
#include "host/files/results/writer.h"

#include <stdatomic.h>

enum { CHUNK_BYTES = 1 << 20, USUAL_NUMBER_BYTES = 19, USUAL_ROUNDS = 10, MOST_WRITTEN_ONCE = 4096 };

typedef struct {
    Writer base;
    Arena *arena;
    const Plan *plan;
    const Block *block;
    ThreadPool *pool;
    /* As CSV cells: each axis's steps (NULL for a long axis of numbers), each input's options, and the row names. */
    const char **steps[MOST_AXES], **options[PARAM_SLOTS], ***row_names;
    const char *path;
    int file;
    int chunk_points;
    size_t prefix_bytes, room; /* the most for a point's own cells, and each thread's buffer */
    char *buffers;

    const Batch *batch;
    atomic_int turn, error; /* the chunk that takes its place in the file next */
} CsvWriter;

/* The cells of the axes, rewritten only from the slowest axis that moved. */
typedef struct {
    char *text, *ends[MOST_AXES + 1], *end;
} Prefix;

static char *append_text(char *out, const char *text) {
    const size_t size = strlen(text);
    return (char *)memcpy(out, text, size + 1) + size;
}

static char *write_cell(char *out, const char *const *texts, int place, double value) {
    out = texts ? append_text(out, texts[place]) : write_number(out, value);
    *out = ',';
    return out + 1;
}

static void update_prefix(const CsvWriter *writer, Prefix *prefix, const Cursor *cursor, int moved, int position) {
    const Grid *grid = &writer->plan->grid;
    for (int a = moved; a < grid->axis_count; a++)
        prefix->ends[a + 1] =
            write_cell(prefix->ends[a], writer->steps[a], cursor->step[a], grid->axes[a].values[cursor->step[a]]);
    prefix->end = prefix->ends[grid->axis_count];
    for (int c = 0; c < grid->input_count; c++) {
        const double value = batch_column(writer->batch, grid->columns[c].at)[position];
        prefix->end = write_cell(prefix->end, writer->options[c], writer->options[c] ? (int)value : 0, value);
    }
}

/* Many outputs do not depend on the fastest axis, so a cell often repeats the one above, whose text is at hand. */
typedef struct {
    double value;
    const char *text;
    size_t size;
} LastCell;

static char *write_results(const Grid *grid, const Batch *batch, int position, LastCell *last, char *out) {
    for (int c = grid->input_count; c < grid->column_count; c++, last++) {
        const double value = batch_column(batch, grid->columns[c].at)[position];
        char *end =
            last->text && value == last->value ? append_bytes(out, last->text, last->size) : write_number(out, value);
        *last = (LastCell){value, out, (size_t)(end - out)};
        *end = ',';
        out = end + 1;
    }
    out = append_text(out, status_names[(int)batch_column(batch, COLUMN_STATUS)[position]]);
    *out = '\n';
    return out + 1;
}

static char *write_details(const CsvWriter *writer, const Prefix *prefix, int position, char *out) {
    const Block *block = writer->block;
    const char **names =
        block->names ? writer->row_names[block_names_at(writer->plan, block, writer->batch, position)] : NULL;
    const int rows = block_rows(writer->plan, block, writer->batch, position);
    for (int row = 0; row < rows; row++) {
        double fields[MOST_FIELDS];
        int pitch;
        const int parts = detail_fields(writer->plan, block, writer->batch, position, row, fields, &pitch);
        for (int part = 0; part < parts; part++) {
            out = append_bytes(out, prefix->text, (size_t)(prefix->end - prefix->text));
            if (block->detail->label)
                out = write_cell(out, names, row * parts + part, row + 1);
            for (const Column *column = block->columns; column->name; column++)
                out = write_cell(out, column->options, column->options ? (int)fields[part * pitch + column->at] : 0,
                                 fields[part * pitch + column->at]);
            out[-1] = '\n';
        }
    }
    return out;
}

static char *write_points(const CsvWriter *writer, int first, int last, char *buffer) {
    const Grid *grid = &writer->plan->grid;
    Prefix prefix = {.text = buffer, .ends = {buffer}};
    Cursor cursor = cursor_at(grid, writer->batch->first + first);
    LastCell cells[MOST_FIELDS] = {0};
    char *out = buffer + writer->prefix_bytes;
    for (int position = first, moved = 0; position < last; position++, moved = cursor_advance(grid, &cursor)) {
        update_prefix(writer, &prefix, &cursor, moved, position);
        if (writer->block)
            out = write_details(writer, &prefix, position, out);
        else
            out = write_results(grid, writer->batch, position, cells,
                                append_bytes(out, buffer, (size_t)(prefix.end - buffer)));
    }
    return out;
}

static void write_chunk(void *argument, int chunk, int worker) {
    CsvWriter *writer = argument;
    char *buffer = writer->buffers + writer->room * (size_t)worker, *text = buffer + writer->prefix_bytes;
    const int first = chunk * writer->chunk_points;
    const int64_t size =
        write_points(writer, first, LESSER(first + writer->chunk_points, writer->batch->count), buffer) - text;
    while (writer->turn != chunk)
        os_yield();
    const int64_t offset = writer->base.size;
    writer->base.size += size;
    writer->turn++;
    const int error = os_write_at(writer->file, text, (size_t)size, offset);
    if (error)
        writer->error = error;
}

static void add(Writer *base, const Batch *batch) {
    CsvWriter *writer = (CsvWriter *)base;
    writer->batch = batch;
    writer->turn = 0;
    pool_run(writer->pool, (batch->count + writer->chunk_points - 1) / writer->chunk_points, write_chunk, writer);
    require_written(writer->path, writer->error);
}

static const char *header(const CsvWriter *writer) {
    const Grid *grid = &writer->plan->grid;
    const Detail *detail = writer->block ? writer->block->detail : NULL;
    const char *text = "";
    for (int a = 0; a < grid->axis_count; a++)
        text = arena_text(writer->arena, "%s%s,", text, grid->axes[a].name);
    for (int c = 0; c < (detail ? grid->input_count : grid->column_count); c++)
        text = arena_text(writer->arena, "%s%s,", text, grid->columns[c].name);
    if (!detail)
        return arena_text(writer->arena, "%sstatus\n", text);
    const Frame *names = writer->block->names ? *writer->block->names : NULL;
    for (int f = 0; names && f < names->field_count && names->fields[f].labelled; f++)
        text = arena_text(writer->arena, "%s%s,", text, names->fields[f].name);
    if (detail->label && !names)
        text = arena_text(writer->arena, "%s%s,", text, detail->label);
    for (const Column *column = writer->block->columns; column->name; column++)
        text = arena_text(writer->arena, "%s%s%c", text, column->name, column[1].name ? ',' : '\n');
    return text;
}

static void open_csv(Writer *base, const char *path, int64_t size) {
    CsvWriter *writer = (CsvWriter *)base;
    writer->path = path;
    writer->buffers = NEW(writer->arena, char, writer->room *(size_t)pool_size(writer->pool));
    writer->file = open_growing(writer->arena, base, path, size, header(writer));
}

/* `longest` grows to the longest cell. */
static const char **cells_of(Arena *arena, const char *const *labels, const double *values, int count,
                             size_t *longest) {
    const char **cells = NEW(arena, const char *, count);
    for (int k = 0; k < count; k++) {
        cells[k] = labels ? csv_name(arena, labels[k]) : number_text(arena, values[k]);
        *longest = GREATER(*longest, strlen(cells[k]));
    }
    return cells;
}

/* Returns the usual size of a point's own cells. */
static double prepare_prefix(CsvWriter *writer) {
    const Grid *grid = &writer->plan->grid;
    double usual = USUAL_NUMBER_BYTES * grid->input_count;
    writer->prefix_bytes = 1;
    for (int k = 0; k < grid->axis_count + grid->input_count; k++) {
        const Axis *axis = k < grid->axis_count ? &grid->axes[k] : NULL;
        const char *const *options = axis ? NULL : grid->columns[k - grid->axis_count].options;
        size_t longest = NUMBER_SIZE;
        if (axis && (axis->labels || axis->count <= MOST_WRITTEN_ONCE))
            writer->steps[k] = cells_of(writer->arena, axis->labels, axis->values, axis->count, &longest);
        if (options)
            writer->options[k - grid->axis_count] =
                cells_of(writer->arena, options, NULL, word_count(options), &longest);
        usual += axis ? 1 + (double)strlen(axis_text(writer->arena, axis, axis->count / 3)) : 0;
        writer->prefix_bytes += longest + 1;
    }
    return usual;
}

/* Sizes the buffers for the longest rows that there can be, and estimates the file from usual ones. */
static void measure(CsvWriter *writer, const Column *columns, int count, int rows, size_t longest_name) {
    double usual = (double)longest_name + prepare_prefix(writer);
    for (int c = 0; c < count; c++)
        usual += columns[c].kind >= COUNT ? 3 : USUAL_NUMBER_BYTES;
    const bool ends_early = writer->block && writer->block->count_at;
    writer->base.estimated_bytes =
        usual * (double)writer->plan->grid.points * (ends_early ? LESSER(rows, USUAL_ROUNDS) : rows);
    const size_t point_bytes =
        (size_t)GREATER(rows, 1) * (writer->prefix_bytes + longest_name + (size_t)(count + 1) * (NUMBER_SIZE + 1));
    writer->chunk_points = (int)GREATER(CHUNK_BYTES / point_bytes, 1);
    writer->room = writer->prefix_bytes + point_bytes * (size_t)writer->chunk_points;
}

/* Each row's labels, as one text. */
static const char **label_cells(Arena *arena, const Frame *names, size_t *longest) {
    const char **cells = NEW(arena, const char *, names->rows);
    for (int row = 0; row < names->rows; row++) {
        for (int f = 0; f < names->field_count && names->fields[f].labelled; f++) {
            const char *cell = csv_name(arena, label_at(&names->fields[f], row));
            cells[row] = f ? arena_text(arena, "%s,%s", cells[row], cell) : cell;
        }
        *longest = GREATER(*longest, strlen(cells[row]));
    }
    return cells;
}

static void measure_block(CsvWriter *writer) {
    const Block *block = writer->block;
    size_t longest = 0;
    int count = 0;
    writer->row_names = NEW(writer->arena, const char **, block->name_lists);
    for (int k = 0; k < block->name_lists; k++)
        writer->row_names[k] = label_cells(writer->arena, block->names[k], &longest);
    while (block->columns[count].name)
        count++;
    measure(writer, block->columns, count, block->rows * GREATER(block->detail->expansion, 1), longest + 1);
}

Writer *csv_writer(Arena *arena, const Plan *plan, const Block *block, ThreadPool *pool) {
    const Grid *grid = &plan->grid;
    CsvWriter *writer =
        MAKE(arena, CsvWriter,
             {arena_text(arena, "%s.csv", block ? block->detail->name : "results"), .open = open_csv, .add = add},
             arena, plan, block, pool);
    if (block)
        measure_block(writer);
    else
        measure(writer, grid->columns + grid->input_count, grid->column_count - grid->input_count, 1, strlen("ok\n"));
    return &writer->base;
}
