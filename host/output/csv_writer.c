/* Formatting a row costs about as much as computing it, so all threads format, and each writes its own part. */
#include "host/base/csv_out.h"
#include "host/base/files.h"
#include "host/base/number.h"
#include "host/output/point_cells.h"
#include "host/output/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <omp.h>
#include <string.h>
#include <unistd.h>

enum { CHUNK_BYTES = 1 << 20, USUAL_NUMBER_BYTES = 19, USUAL_ROUNDS = 10 };

typedef struct {
    Writer base;
    Scope *scope;
    const Grid *grid;
    const Block *block;
    PointCells cells;
    const char **row_names, *path;
    int file, threads;
    int chunk_points;
    size_t prefix_bytes, room; /* the most for a point's own cells, and each thread's buffer */
    char *buffers;
} CsvWriter;

/* The cells of the axes, rewritten only from the slowest axis that moved. */
typedef struct {
    char *text, *ends[MOST_AXES + 1], *end;
} Prefix;

static void update_prefix(const CsvWriter *writer, Prefix *prefix, const Cursor *cursor, int moved, const Batch *batch,
                          int position) {
    const Grid *grid = writer->grid;
    for (int a = moved; a < grid->axis_count; a++)
        prefix->ends[a + 1] = write_axis_cell(&writer->cells, a, cursor->step[a], prefix->ends[a]);
    prefix->end = prefix->ends[grid->axis_count];
    for (int c = 0; c < grid->drawn_count; c++) {
        prefix->end = write_number(prefix->end, batch_column(batch, grid->columns[c].at)[position]);
        *prefix->end++ = ',';
    }
}

/* Many outputs do not depend on the fastest axis, so a cell often repeats the one above, whose text is at hand. */
typedef struct {
    double value;
    const char *text;
    size_t size;
} LastCell;

static char *write_results(const Grid *grid, const Batch *batch, int position, LastCell *last, char *out) {
    for (int c = grid->drawn_count; c < grid->column_count; c++, last++) {
        const double value = batch_column(batch, grid->columns[c].at)[position];
        char *end =
            last->text && value == last->value ? mempcpy(out, last->text, last->size) : write_number(out, value);
        *last = (LastCell){value, out, (size_t)(end - out)};
        *end = ',';
        out = end + 1;
    }
    out = stpcpy(out, status_names[(int)batch_column(batch, COLUMN_STATUS)[position]]);
    *out = '\n';
    return out + 1;
}

static char *write_detail_row(const CsvWriter *writer, int row, const double *fields, char *out) {
    const Detail *detail = writer->block->detail;
    if (detail->label) {
        out = writer->row_names ? stpcpy(out, writer->row_names[row]) : write_number(out, row + 1);
        *out++ = ',';
    }
    for (const Column *column = detail->columns; column->name; column++) {
        out = write_number(out, fields[column->at]);
        *out++ = column[1].name ? ',' : '\n';
    }
    return out;
}

static char *write_details(const CsvWriter *writer, const Prefix *prefix, const Batch *batch, int position, char *out) {
    const Block *block = writer->block;
    const Detail *detail = block->detail;
    const int expansion = GREATER(detail->expansion, 1), rows = block_rows(block, batch, position);
    for (int row = 0; row < rows; row++) {
        double fields[MOST_FIELDS], derived[MOST_FIELDS];
        for (int field = 0; field < detail->fields; field++)
            fields[field] = batch_column(batch, block->at + row * detail->fields + field)[position];
        if (detail->derive)
            detail->derive(fields, derived);
        for (int part = 0; part < expansion; part++) {
            out = mempcpy(out, prefix->text, (size_t)(prefix->end - prefix->text));
            out = write_detail_row(writer, row * expansion + part,
                                   detail->derive ? derived + (size_t)part * detail->derived_fields : fields, out);
        }
    }
    return out;
}

static char *write_points(const CsvWriter *writer, const Batch *batch, int first, int last, char *buffer) {
    Prefix prefix = {.text = buffer, .ends = {buffer}};
    Cursor cursor = cursor_at(writer->grid, batch->first + first);
    LastCell cells[MOST_FIELDS] = {0};
    char *out = buffer + writer->prefix_bytes;
    for (int position = first, moved = 0; position < last; position++, moved = cursor_advance(writer->grid, &cursor)) {
        update_prefix(writer, &prefix, &cursor, moved, batch, position);
        if (writer->block)
            out = write_details(writer, &prefix, batch, position, out);
        else
            out = write_results(writer->grid, batch, position, cells,
                                mempcpy(out, buffer, (size_t)(prefix.end - buffer)));
    }
    return out;
}

static void require_written(const CsvWriter *writer, int error) {
    if (error)
        fail("%s: cannot write it: %s", writer->path, strerror(error));
}

static void add(Writer *base, const Batch *batch) {
    CsvWriter *writer = (CsvWriter *)base;
    int error = 0;
#pragma omp parallel for ordered schedule(dynamic) num_threads(writer->threads) reduction(max : error)
    for (int first = 0; first < batch->count; first += writer->chunk_points) {
        char *buffer = writer->buffers + writer->room * (size_t)omp_get_thread_num(),
             *text = buffer + writer->prefix_bytes;
        const int64_t size =
            write_points(writer, batch, first, LESSER(first + writer->chunk_points, batch->count), buffer) - text;
        int64_t offset;
#pragma omp ordered
        {
            offset = base->size;
            base->size += size;
        }
        const int outcome = write_at(writer->file, text, (size_t)size, offset);
        error = GREATER(error, outcome);
    }
    require_written(writer, error);
}

static const char *header(const CsvWriter *writer) {
    const Grid *grid = writer->grid;
    const Detail *detail = writer->block ? writer->block->detail : NULL;
    const char *text = "";
    for (int a = 0; a < grid->axis_count; a++)
        text = scope_text(writer->scope, "%s%s,", text, grid->axes[a].name);
    for (int c = 0; c < (detail ? grid->drawn_count : grid->column_count); c++)
        text = scope_text(writer->scope, "%s%s,", text, grid->columns[c].name);
    if (!detail)
        return scope_text(writer->scope, "%sstatus\n", text);
    if (detail->label)
        text = scope_text(writer->scope, "%s%s,", text, detail->label);
    for (const Column *column = detail->columns; column->name; column++)
        text = scope_text(writer->scope, "%s%s%c", text, column->name, column[1].name ? ',' : '\n');
    return text;
}

static void open_csv(Writer *base, const char *path, int64_t size) {
    CsvWriter *writer = (CsvWriter *)base;
    writer->path = path;
    writer->file = open_file(writer->scope, path, O_WRONLY | O_CREAT);
    writer->buffers = NEW(writer->scope, char, writer->room *(size_t)writer->threads);
    if (lseek(writer->file, 0, SEEK_END) < size)
        refuse("%s is shorter than its checkpoint says, so the run cannot be resumed; start again with --force", path);
    require_written(writer, ftruncate(writer->file, size) == 0 ? 0 : errno);
    const char *text = size ? "" : header(writer);
    require_written(writer, write_at(writer->file, text, strlen(text), 0));
    base->size = size + (int64_t)strlen(text);
}

static void flush(Writer *writer) {
    (void)writer;
}

/* Sizes the buffers for the longest rows that there can be, and estimates the file from usual ones. */
static void measure(CsvWriter *writer, const Column *columns, int count, int rows, size_t longest_name) {
    const Grid *grid = writer->grid;
    double usual = (double)longest_name + USUAL_NUMBER_BYTES * grid->drawn_count;
    for (int a = 0; a < grid->axis_count; a++)
        usual += 1 + (double)strlen(axis_text(writer->scope, &grid->axes[a], grid->axes[a].count / 3));
    for (int c = 0; c < count; c++)
        usual += columns[c].kind == COUNT ? 3 : USUAL_NUMBER_BYTES;
    const bool ends_early = writer->block && writer->block->count_at;
    writer->base.estimated_bytes = usual * (double)grid->points * (ends_early ? LESSER(rows, USUAL_ROUNDS) : rows);
    writer->prefix_bytes = writer->cells.most_bytes + (size_t)grid->drawn_count * (NUMBER_SIZE + 1) + 1;
    const size_t point_bytes =
        (size_t)GREATER(rows, 1) * (writer->prefix_bytes + longest_name + (size_t)(count + 1) * (NUMBER_SIZE + 1));
    writer->chunk_points = (int)GREATER(CHUNK_BYTES / point_bytes, 1);
    writer->room = writer->prefix_bytes + point_bytes * (size_t)writer->chunk_points;
}

static void measure_block(CsvWriter *writer) {
    const Block *block = writer->block;
    const int rows = block->rows * GREATER(block->detail->expansion, 1);
    size_t longest = 0;
    int count = 0;
    writer->row_names = block->row_names ? NEW(writer->scope, const char *, rows) : NULL;
    for (int row = 0; block->row_names && row < rows; row++) {
        writer->row_names[row] = csv_name(writer->scope, block->row_names[row]);
        longest = GREATER(longest, strlen(writer->row_names[row]));
    }
    while (block->detail->columns[count].name)
        count++;
    measure(writer, block->detail->columns, count, rows, longest + 1);
}

Writer *csv_writer(Scope *scope, const Plan *plan, const Block *block, int threads) {
    const Grid *grid = &plan->grid;
    CsvWriter *writer = NEW(scope, CsvWriter, 1);
    *writer = (CsvWriter){
        .scope = scope, .grid = grid, .block = block, .cells = point_cells(scope, grid), .threads = threads};
    writer->base =
        (Writer){scope_text(scope, "%s.csv", block ? block->detail->name : "results"), 0, 0, open_csv, add, flush};
    if (block)
        measure_block(writer);
    else
        measure(writer, grid->columns + grid->drawn_count, grid->column_count - grid->drawn_count, 1, strlen("ok\n"));
    return &writer->base;
}
