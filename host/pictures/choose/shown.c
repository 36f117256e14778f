#include "host/pictures/choose/shown.h"

#include "host/core/descriptions/description.h"
#include "host/core/maths/statistics.h"
#include "host/files/text/cells.h"

enum { USUAL_BARS = 25, MOST_BOXES = 40, LONGEST_CHAIN = 60 };

static bool matches(const Field *field, int row, const char *text) {
    double number;
    if (field->labelled)
        return !isnan(field->values[row]) && !strcmp(field->labels.items[(int)field->values[row]], text);
    return parse_plain_number(text, &number) && number == field->values[row];
}

static bool is_within(const Field *field, int row, Limits limits) {
    return !field || !limits.given || (field->values[row] >= limits.least && field->values[row] <= limits.most);
}

/* An axis of one step is no assumption whose share of the variance is worth a bar. */
static bool is_idle_axis(const Field *field, int row, const Grid *grid) {
    const int axis = field && field->labelled ? grid_axis(grid, field->labels.items[(int)field->values[row]]) : -1;
    return axis >= 0 && grid->axes[axis].count == 1;
}

/* `at` may also name a table's own rows, such as a bank or a round. */
static int select_rows(const Shown *shown, const Grid *grid) {
    const Plot *plot = &shown->plot;
    const Frame *source = shown->source;
    const Field *x = is_map(plot) || plot->kind == PLOT_LINES ? frame_field(source, plot->roles[ROLE_X]) : NULL,
                *y = is_map(plot) ? frame_field(source, plot->roles[ROLE_Y]) : NULL,
                *parameter = frame_field(source, "parameter");
    int count = 0;
    for (int row = 0; row < source->rows; row++) {
        bool kept = is_within(x, row, plot->style->limits[ACROSS]) && is_within(y, row, plot->style->limits[UP]) &&
                    !is_idle_axis(parameter, row, grid);
        for (int k = 0; plot->at && k < plot->at->count; k++) {
            const Field *field = frame_field(source, plot->at->keys[k]->text);
            kept &= !field || grid_axis(grid, field->name) >= 0 || matches(field, row, plot->at->items[k]->text);
        }
        shown->rows[count] = row;
        count += kept;
    }
    return count;
}

/* Adds a column of another table to `values`, by the rows' `key`. Returns it, or NULL if there is none. */
static const Field *add_joined(const Shown *shown, const StoredRun *run, const char *table, const char *key,
                               const char *name, double *values) {
    const Field *keys = frame_field(shown->source, key);
    const Frame *other = keys ? frame_load(shown->table->arena, run, NULL, table, NULL) : NULL;
    const Field *field = other && frame_field(other, key) ? frame_field(other, name) : NULL;
    for (int k = 0; field && k < shown->table->rows; k++) {
        const int row = names_find(&frame_field(other, key)->labels, label_at(keys, shown->rows[k]));
        values[k] += row < 0 ? NAN : field->values[row];
    }
    return field;
}

/* The same of a column of the source; or else of the ranking, or of a description of the banks. */
static const Field *add_column(const Shown *shown, const StoredRun *run, const char *name, double *values) {
    const Field *field = frame_field(shown->source, name);
    const Names *descriptions = &run->sweep->study.descriptions;
    for (int k = 0; field && k < shown->table->rows; k++)
        values[k] += field->values[shown->rows[k]];
    field = field ? field : add_joined(shown, run, "ranking", "scenario", name, values);
    for (int k = 0; !field && k < descriptions->count; k++)
        if (is_by_bank(description_named(descriptions->items[k])))
            field = add_joined(shown, run, descriptions->items[k], "bank", name, values);
    return field;
}

/* `name` may be a sum of columns. Returns false if one is absent. */
static bool show_column(Shown *shown, const StoredRun *run, const char *name) {
    Arena *arena = shown->table->arena;
    if (!name || frame_field(shown->table, name))
        return true;
    const Names terms = terms_of_sum(arena, name);
    double *values = NEW(arena, double, shown->table->rows);
    const Field *found = NULL;
    for (int k = 0; k < terms.count; k++)
        if (!(found = add_column(shown, run, terms.items[k], values)) || (found->labelled && terms.count > 1))
            return false;
    if (!found)
        return false;
    Field *field = frame_add_field(shown->table, name, found->kind);
    *field = (Field){
        name,  terms.count > 1 ? NULL : found->help, found->kind, found->labelled, found->logarithmic, found->labels,
        values};
    return true;
}

static void keep_rows(Shown *shown, const int *kept, int count) {
    Frame *table = shown->table;
    int *rows = NEW(table->arena, int, count);
    for (Field *field = table->fields; field < table->fields + table->field_count; field++) {
        double *values = NEW(table->arena, double, count);
        for (int k = 0; k < count; k++)
            values[k] = field->values[kept[k]];
        field->values = values;
    }
    for (int k = 0; k < count; k++)
        rows[k] = shown->rows[kept[k]];
    shown->rows = rows;
    table->rows = count;
}

static Levels levels_in(const Shown *shown, int role) {
    return levels_of(shown->table->arena, frame_field(shown->table, shown->plot.roles[role]), shown->table->rows);
}

/* NaN where no output is defined. */
static double bar_length(const Shown *shown, int row) {
    const Plot *plot = &shown->plot;
    double length = NAN;
    for (int k = 0; k < (plot->ranked_by_first ? 1 : plot->output_count); k++) {
        const double value = frame_field(shown->table, plot->outputs[k])->values[row];
        length = plot->side_by_side || isnan(length + value) ? fmax(length, value) : length + value;
    }
    return plot->over ? length / frame_field(shown->table, plot->over)->values[row] : length;
}

/* Bars have one order, by their lengths in all panels and series together. A panel without any is left out. */
static void keep_longest_bars(Shown *shown) {
    Arena *arena = shown->table->arena;
    const Levels groups = levels_in(shown, ROLE_X), panels = levels_in(shown, ROLE_PANELS);
    const int top = LESSER(groups.count, shown->plot.top ? shown->plot.top : USUAL_BARS);
    double *lengths = NEW(arena, double, groups.count);
    bool *filled = NEW(arena, bool, panels.count), any = false;
    int *kept = NEW(arena, int, shown->table->rows), count = 0;
    for (int group = 0; shown->plot.shortest_first && group < groups.count; group++)
        lengths[group] = NAN;
    for (int row = 0; row < shown->table->rows; row++) {
        const double length = bar_length(shown, row);
        double *sum = &lengths[groups.of_row[row]];
        if (shown->plot.shortest_first)
            *sum = fmax(*sum, -length);
        else
            *sum += isnan(length) ? 0 : length;
        any |= filled[panels.of_row[row]] |= !isnan(length);
    }
    const int *order = falling_order(arena, lengths, groups.count);
    for (int rank = 0; rank < top; rank++)
        for (int row = 0; row < shown->table->rows; row++)
            if (groups.of_row[row] == order[rank] && (filled[panels.of_row[row]] || (!any && !panels.of_row[row])))
                kept[count++] = row;
    if (top < groups.count)
        shown->remark = arena_text(arena, "The %s %d of %d are shown.",
                                   shown->plot.shortest_first ? "least" : "largest", top, groups.count);
    keep_rows(shown, kept, count);
}

/* Those of largest x, in each panel. */
static void keep_outer_dots(Shown *shown) {
    Arena *arena = shown->table->arena;
    const Levels panels = levels_in(shown, ROLE_PANELS);
    int *order = falling_order(arena, frame_field(shown->table, shown->plot.roles[ROLE_X])->values, shown->table->rows);
    int *taken = NEW(arena, int, panels.count), count = 0;
    for (int k = 0; k < shown->table->rows; k++)
        if (taken[panels.of_row[order[k]]]++ < shown->plot.top)
            order[count++] = order[k];
    if (count < shown->table->rows)
        shown->remark = arena_text(arena, "The %d points furthest to the right are shown.", shown->plot.top);
    keep_rows(shown, order, count);
}

static const char *naming_column(const Shown *shown) {
    for (const char *const *name = WORDS("bank", "asset", "sector", "scenario"); *name; name++) {
        const Field *field = frame_field(shown->source, *name);
        for (int k = 1; field && field->labelled && role_of(&shown->plot, *name) < 0 && k < shown->table->rows; k++)
            if (field->values[shown->rows[k]] != field->values[*shown->rows])
                return *name;
    }
    return NULL;
}

static bool fits_a_page(const Shown *shown) {
    return levels_in(shown, ROLE_PANELS).count <= 2 * MOST_PANELS &&
           levels_in(shown, ROLE_SERIES).count <= MOST_SERIES &&
           (shown->plot.kind != PLOT_BOXES || levels_in(shown, ROLE_X).count <= MOST_BOXES) &&
           (!is_map(&shown->plot) || (double)levels_in(shown, ROLE_X).count * levels_in(shown, ROLE_Y).count <= 4e6);
}

Shown *shown_of(Arena *arena, const StoredRun *run, const Plot *plot, const Frame *source) {
    Shown *shown =
        MAKE(arena, Shown, *plot, source, NEW(arena, int, source->rows), frame_new(arena, plot->name, NULL, NULL));
    shown->table->rows = select_rows(shown, &run->grid);
    shown->plot.roles[ROLE_NAMES] = plot->kind == PLOT_SCATTER ? naming_column(shown) : NULL;
    bool whole = shown->table->rows > 0;
    static const int order[] = {ROLE_PANELS, ROLE_SERIES, ROLE_NAMES, ROLE_X, ROLE_Y, ROLE_COMPARE};
    for (int k = 0; k < LENGTH(order); k++)
        whole &= show_column(shown, run, shown->plot.roles[order[k]]) || order[k] > ROLE_Y;
    for (int k = 0; k < plot->output_count; k++)
        whole &= show_column(shown, run, plot->outputs[k]);
    whole &= show_column(shown, run, plot->over);
    if (plot->banded)
        whole &= show_column(shown, run, "q05") && show_column(shown, run, "q95");
    if (!whole || !fits_a_page(shown))
        return NULL;
    if (plot->kind == PLOT_BARS)
        keep_longest_bars(shown);
    if (plot->kind == PLOT_SCATTER && plot->top)
        keep_outer_dots(shown);
    if (plot->kind == PLOT_CHAIN && shown->table->rows > LONGEST_CHAIN) {
        shown->remark = arena_text(arena, "The first %d of %d are shown.", LONGEST_CHAIN, shown->table->rows);
        shown->table->rows = LONGEST_CHAIN;
    }
    return shown;
}
