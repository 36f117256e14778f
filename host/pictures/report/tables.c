/* The report's tables of results. */
#include "host/core/base/texts.h"
#include "host/core/maths/statistics.h"
#include "host/pictures/choose/shown.h"
#include "host/pictures/report/paper_tables.h"
#include "host/pictures/report/report.h"

enum { MOST_ROWS = 150 };

typedef struct {
    Arena *arena;
    FILE *out;
    const StoredRun *run;
    Wording wording;
} Sheet;

typedef struct {
    const Field *field;
    Reading reading;
    int decimals; /* -1 for as many as suit each value */
} Heading;

static Heading heading_of(const Sheet *sheet, const Field *field, const int *rows, int count) {
    double largest = 0;
    for (int k = 0; k < count; k++)
        largest = fmax(largest, fabs(field->values[rows[k]]));
    Heading heading = {field, fit_unit(sheet->arena, run_reading(&sheet->wording, field->name), largest), -1};
    if (heading.reading.money)
        heading.decimals =
            largest * heading.reading.factor >= 100 ? 1 : (largest * heading.reading.factor >= 1 ? 2 : -1);
    else if (strstr(field->name, "_pp") || !strncmp(field->name, "ratio_", strlen("ratio_")))
        heading.decimals = 2;
    heading.reading.name = raised(sheet->arena, heading.reading.name);
    return heading;
}

static void put_cell(const Sheet *sheet, const Heading *heading, int row) {
    const Field *field = heading->field;
    const double value = field->values[row] * heading->reading.factor;
    if (field->labelled)
        put_element(sheet->out, "th", word_title(&sheet->wording, field->name, label_at(field, row)));
    else if (isnan(value) || heading->decimals < 0)
        put_element(sheet->out, "td", isnan(value) ? "" : short_number(sheet->arena, value));
    else
        put_element(sheet->out, "td", arena_text(sheet->arena, "%.*f", heading->decimals, value));
}

/* Those of the columns that the frame has. NULL stands for all. */
static void put_rows(const Sheet *sheet, const Frame *frame, const char *const *columns, const int *rows, int count) {
    Heading *headings = NULL;
    int width = 0;
    fputs("<div class=wide><table class=numbers>\n<thead><tr>", sheet->out);
    for (int k = 0; columns ? columns[k] != NULL : k < frame->field_count; k++) {
        const Field *field = columns ? frame_field(frame, columns[k]) : &frame->fields[k];
        if (!field)
            continue;
        APPEND(sheet->arena, headings, width, heading_of(sheet, field, rows, count));
        put_element(sheet->out, field->labelled ? "th" : "td",
                    reading_label(sheet->arena, headings[width - 1].reading));
    }
    fputs("</thead>\n", sheet->out);
    for (int k = 0; k < LESSER(count, MOST_ROWS); k++) {
        fputs("<tr>", sheet->out);
        for (int c = 0; c < width; c++)
            put_cell(sheet, &headings[c], rows[k]);
    }
    fputs("</table></div>\n", sheet->out);
    if (count > MOST_ROWS)
        put_element(
            sheet->out, "p",
            arena_text(sheet->arena, "These are the first %d of %d; %s.csv has all.", MOST_ROWS, count, frame->name));
}

static const int *in_order(Arena *arena, int count) {
    int *rows = NEW(arena, int, count);
    for (int k = 0; k < count; k++)
        rows[k] = k;
    return rows;
}

/* NULL unless the run wrote it. Its columns that are named for axes may have any values. */
static const Frame *table_of_run(const Sheet *sheet, const char *name) {
    const bool written = run_wrote(sheet->run->manifest, arena_text(sheet->arena, "%s.csv", name));
    const Frame *frame = written ? frame_load(sheet->arena, sheet->run, NULL, name, NULL) : NULL;
    return frame && frame->rows ? frame : NULL;
}

static void put_accounts(const Sheet *sheet, const Frame *accounts) {
    const char *const *in_points =
        WORDS("name", "ratio_before", "income_pp", "initial_pp", "fire_sale_pp", "interbank_pp", "realised_pp",
              "ratio_after", "defaults", "below_hurdle", "capital_shortfall");
    const char *const *in_money = WORDS("name", "equity_before", "income", "initial", "fire_sale", "interbank",
                                        "realised", "equity_after", "defaults", "below_hurdle", "capital_shortfall");
    const bool ratios = json_is_true(json_object_get(sheet->run->manifest, "has_ratios"));
    const Field *by = frame_field(accounts, "by");
    const int *rows = in_order(sheet->arena, accounts->rows);
    fprintf(sheet->out, "<h2>From opening to closing capital%s</h2>\n",
            sheet->run->grid.points > 1 ? ", at the worst point" : "");
    for (int first = 0, last = 0; by && first < accounts->rows; first = last) {
        while (last < accounts->rows && by->values[last] == by->values[first])
            last++;
        put_element(sheet->out, "h3",
                    first ? arena_text(sheet->arena, "By %s, the weakest first", label_at(by, first)) : "All banks");
        put_rows(sheet, accounts, ratios ? in_points : in_money, rows + first, last - first);
    }
}

static void put_lone_point(const Sheet *sheet, const Gallery *gallery) {
    const Grid *grid = &sheet->run->grid;
    fputs("<h2>The model's own columns</h2>\n<table>\n", sheet->out);
    for (int c = grid->input_count; c < grid->column_count; c++) {
        const Reading reading = run_reading(&sheet->wording, grid->columns[c].name);
        fputs("<tr>", sheet->out);
        put_element(sheet->out, "th", reading.name);
        put_element(sheet->out, "td", reading_value(sheet->arena, reading, excerpt_row(&gallery->excerpt, 0)[c]));
    }
    fputs("</table>\n", sheet->out);
}

static void put_part(FILE *out, const Frame *part) {
    fputs("<div class=wide><table class=paper>\n", out);
    put_element(out, "caption", part->name);
    for (int row = -1; row < part->rows; row++) {
        if (row >= 0 && is_rule(part, row))
            continue;
        fputs(!row || (row > 0 && is_rule(part, row - 1)) ? "<tr class=rule>" : "<tr>", out);
        for (int f = 0; f < part->field_count; f++)
            put_element(out, f ? "td" : "th", row < 0 ? part->fields[f].name : label_at(&part->fields[f], row));
    }
    fputs("</table></div>\n", out);
}

static void put_paper_tables(const Sheet *sheet) {
    for (const PaperTable **kind = paper_tables_of(sheet->arena, sheet->run); *kind; kind++) {
        const Typesets tables = typeset_tables(sheet->arena, sheet->run, *kind);
        if (tables.count)
            put_element(sheet->out, "h2", (*kind)->title);
        for (const Typeset *table = tables.items; table && table < tables.items + tables.count; table++) {
            fputs("<figure>\n", sheet->out);
            for (int k = 0; k < table->parts.count; k++)
                put_part(sheet->out, table->parts.items[k]);
            put_element(sheet->out, "figcaption",
                        arena_text(sheet->arena, "%s As LaTeX: %s.", table->note, latex_file(sheet->arena, *kind)));
            fputs("</figure>\n", sheet->out);
        }
    }
}

void put_tables(Arena *arena, FILE *out, const StoredRun *run, const Gallery *gallery) {
    const Sheet sheet = {arena, out, run, wording_of(arena, run->manifest)};
    const Frame *table;
    if ((table = table_of_run(&sheet, "accounts")) != NULL)
        put_accounts(&sheet, table);
    if ((table = table_of_run(&sheet, "frontier")) != NULL && !table->thinned) {
        fputs("<h2>The frontier</h2>\n", out);
        put_rows(&sheet, table, NULL, in_order(arena, table->rows), table->rows);
    }
    if ((table = table_of_run(&sheet, "contributions")) != NULL && frame_field(table, "shapley")) {
        const char *player = frame_field(table, "name") ? "name" : table->fields->name;
        fputs("<h2>Shares of the contagion</h2>\n", out);
        put_rows(&sheet, table, WORDS(player, "shapley", "shapley_se", "alone", "marginal"),
                 falling_order(arena, frame_field(table, "shapley")->values, table->rows), table->rows);
    }
    put_paper_tables(&sheet);
    if (run->grid.points == 1)
        put_lone_point(&sheet, gallery);
}
