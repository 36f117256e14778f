/* Finds each plot's slice of the stored tables, and has it drawn. */
#include "host/base/files.h"
#include "host/figures/figure.h"
#include "host/input/cells.h"

#include <ctype.h>
#include <string.h>

enum { MOST_PANELS = 12, MOST_SERIES = 8, MOST_DRAWN = 30000, MOST_CELLS_DRAWN = 200000 };

typedef struct {
    Scope *scope, *frame_scope;
    const StoredRun *run;
    /* The last frame, which the next plot often shares. */
    const char *table;
    Slice slice;
    Frame *frame;
} Studio;

static int role_of(const Plot *plot, const char *name) {
    for (int role = 0; role < ROLES; role++)
        if (plot->roles[role] && !strcmp(plot->roles[role], name))
            return role;
    return -1;
}

static int steps_shown(const Plot *plot, const Axis *axis, int panels) {
    const int role = role_of(plot, axis->name), side = (int)sqrt((double)MOST_CELLS_DRAWN / panels);
    if (role == ROLE_PANELS || role == ROLE_SERIES)
        return role == ROLE_PANELS ? MOST_PANELS : MOST_SERIES;
    if (role < 0) {
        const bool cloud = plot->kind == PLOT_DENSITY || plot->kind == PLOT_SCATTER;
        const bool each_a_dot =
            axis->slot == PARAM_DRAW || (axis->slot == PARAM_SCENARIO && !strcmp(plot->table, "ranking"));
        return cloud && each_a_dot && !tree_get(plot->at, axis->name) ? MOST_DRAWN * 4 / GREATER(panels, 4) : 1;
    }
    if (plot->kind == PLOT_SURFACE || plot->kind == PLOT_HEATMAP)
        return plot->kind == PLOT_SURFACE ? 45 : side;
    return plot->kind == PLOT_BARS ? MOST_CELLS_DRAWN / panels / MOST_SERIES : 2000;
}

/* The step that `at` names, or is nearest to. Without it, the first label or the middle number. */
static int step_held(Scope *scope, const Plot *plot, const Axis *axis) {
    const Node *node = tree_get(plot->at, axis->name);
    int best = axis->labels || axis->slot == PARAM_DRAW ? 0 : axis->count / 2;
    const double wanted = node && !axis->labels ? tree_number(node, axis->name) : NAN;
    for (int step = 0; node && step < axis->count; step++)
        if (axis->labels ? !strcmp(axis->labels[step], node->text)
                         : fabs(axis->values[step] - wanted) < fabs(axis->values[best] - wanted))
            best = step;
    if (node && axis->labels && strcmp(axis->labels[best], node->text) != 0)
        warn("%s: the grid has no %s '%s', so the figure shows %s", node->place, axis->name, node->text,
             axis_text(scope, axis, best));
    return best;
}

static Slice slice_for(Scope *scope, const Plot *plot, const Grid *grid) {
    const int panel_axis = plot->roles[ROLE_PANELS] ? grid_axis(grid, plot->roles[ROLE_PANELS]) : -1;
    const int panels = panel_axis < 0 ? 1 : LESSER(grid->axes[panel_axis].count, MOST_PANELS);
    Slice slice = {{0}, {0}};
    for (int a = 0; a < grid->axis_count; a++) {
        slice.most[a] = LESSER(steps_shown(plot, &grid->axes[a], panels), grid->axes[a].count);
        slice.step[a] = slice.most[a] == 1 ? step_held(scope, plot, &grid->axes[a]) : 0;
    }
    return slice;
}

static const Frame *frame_for(Studio *studio, const char *table, const Slice *slice) {
    if (studio->frame && !strcmp(table, studio->table) && !memcmp(slice, &studio->slice, sizeof *slice))
        return studio->frame;
    scope_close(studio->frame_scope);
    studio->frame_scope = scope_child(studio->scope);
    studio->table = table;
    studio->slice = *slice;
    return studio->frame = frame_load(studio->frame_scope, studio->run, table, slice);
}

static bool matches(const Field *field, int row, const char *text) {
    double number;
    if (field->labelled)
        return !strcmp(field->labels.items[(int)field->values[row]], text);
    return parse_plain_number(text, &number) && number == field->values[row];
}

/* `at` may also name a table's own rows, such as a bank or a round. */
static void select_rows(Figure *figure, const Frame *frame, const Grid *grid) {
    const Node *at = figure->plot->at;
    figure->rows = NEW(figure->scope, int, frame->rows);
    for (int row = 0; row < frame->rows; row++) {
        bool kept = true;
        for (int k = 0; at && k < at->count; k++) {
            const Field *field = frame_field(frame, at->keys[k]->text);
            kept &= !field || grid_axis(grid, field->name) >= 0 || matches(field, row, at->items[k]->text);
        }
        figure->rows[figure->row_count] = row;
        figure->row_count += kept;
    }
}

/* Returns false if the frame lacks a column or has no rows. */
static bool bind(Figure *figure, const Frame *frame, const Grid *grid) {
    const Plot *plot = figure->plot;
    bool complete = true;
    select_rows(figure, frame, grid);
    for (int k = 0; k < plot->output_count; k++)
        complete &= (figure->outputs[k] = frame_field(frame, plot->outputs[k])) != NULL;
    figure->x = frame_field(frame, plot->roles[ROLE_X]);
    figure->compare = frame_field(frame, plot->roles[ROLE_COMPARE]);
    for (int role = 0; role < ROLE_COMPARE; role++) {
        const Field *field = frame_field(frame, plot->roles[role]);
        complete &= field || !plot->roles[role] || role > ROLE_Y;
        figure->levels[role] = levels_of(figure->scope, field, figure->rows, figure->row_count);
    }
    return complete && figure->row_count;
}

static const Figure *frontier_of(Scope *scope, const StoredRun *run, const Plot *plot, Slice slice) {
    const int role = plot->kind == PLOT_HEATMAP ? ROLE_Y : ROLE_X;
    Plot *line = NEW(scope, Plot, 1);
    *line = *plot;
    line->outputs[0] = plot->roles[role];
    line->roles[role] = NULL;
    slice.most[grid_axis(&run->grid, plot->roles[role])] = ANY_VALUE;
    Figure *figure = NEW(scope, Figure, 1);
    *figure = (Figure){.scope = scope, .plot = line};
    return bind(figure, frame_load(scope, run, "frontier", &slice), &run->grid) ? figure : NULL;
}

static const char *count_unsettled(const Figure *figure, const Frame *frame) {
    const Field *status = frame_field(frame, "status");
    int count = 0;
    for (int k = 0; status && k < figure->row_count; k++)
        count += matches(status, figure->rows[k], status_names[POINT_NOT_CONVERGED]);
    return count ? scope_text(figure->scope, " · %d points did not converge", count) : "";
}

static const char *subtitle_of(const Figure *figure, const StoredRun *run, const Frame *frame, const Slice *slice) {
    Scope *scope = figure->scope;
    const json_t *system = json_object_get(run->manifest, "system");
    const Node *at = figure->plot->at;
    const char *name = json_text_at(system, "name");
    const bool synthetic = json_is_true(json_object_get(system, "synthetic"));
    const char *text =
        scope_text(scope, "%s model · %s", run->sweep->model->name,
                   synthetic ? scope_text(scope, "synthetic system of %g banks", json_number_at(system, "banks"))
                             : stem_of(scope, name));
    for (int a = 0; a < run->grid.axis_count; a++) {
        const Axis *axis = &run->grid.axes[a];
        if (slice->most[a] == 1 && frame_field(frame, axis->name))
            text = scope_text(scope, "%s · %s %s", text, axis->name,
                              axis->labels ? axis->labels[slice->step[a]]
                                           : short_number(scope, axis->values[slice->step[a]]));
    }
    for (int k = 0; at && k < at->count; k++)
        if (grid_axis(&run->grid, at->keys[k]->text) < 0 && frame_field(frame, at->keys[k]->text))
            text = scope_text(scope, "%s · %s %s", text, at->keys[k]->text, at->items[k]->text);
    return scope_text(scope, "%s%s%s%s%s", text, count_unsettled(figure, frame),
                      frame->thinned ? " · thinned: not every point is drawn" : "", figure->remark ? " · " : "",
                      figure->remark ? figure->remark : "");
}

static const char *title_of(const Figure *figure) {
    const Field *output = figure->outputs[0];
    if (figure->plot->title)
        return figure->plot->title;
    char *title = scope_text(figure->scope, "%s", output->help ? output->help : output->name);
    title[0] = (char)(output->help ? toupper((unsigned char)title[0]) : title[0]);
    return title;
}

static void draw_plot(Studio *studio, Scope *scope, const Plot *plot) {
    static const PanelKind *const kinds[] = {&heatmap_panels, &surface_panels, &line_panels,
                                             &bar_panels,     &scatter_panels, &density_panels};
    const StoredRun *run = studio->run;
    const Slice slice = slice_for(scope, plot, &run->grid);
    const bool stored = !strcmp(plot->table, "results") ||
                        file_exists(join_path(scope, run->folder, scope_text(scope, "%s.csv", plot->table)));
    const Frame *frame = stored ? frame_for(studio, plot->table, &slice) : NULL;
    Figure figure = {.scope = scope, .plot = plot};
    if (!frame || !bind(&figure, frame, &run->grid) || figure.levels[ROLE_PANELS].count > 2 * MOST_PANELS ||
        figure.levels[ROLE_SERIES].count > MOST_SERIES ||
        (double)figure.levels[ROLE_X].count * figure.levels[ROLE_Y].count > 4e6) {
        warn("%s: figure %s is left out: table %s has no such rows or columns, or too many panels or series",
             plot->place, plot->name, plot->table);
        return;
    }
    figure.frontier = plot->frontier ? frontier_of(scope, run, plot, slice) : NULL;
    kinds[plot->kind]->prepare(&figure);
    figure.title = title_of(&figure);
    figure.subtitle = subtitle_of(&figure, run, frame, &slice);
    for (const char *const *format = figure_formats; *format; format++)
        render_figure(scope, &figure, kinds[plot->kind],
                      join_path(scope, run->folder, figure_file(scope, plot, *format)), *format);
}

void draw_figures(Scope *scope, const StoredRun *run, Plots plots) {
    Studio studio = {.scope = scope_child(scope), .run = run};
    if (plots.count)
        make_folders(scope, join_path(scope, run->folder, "figures"));
    for (int k = 0; k < plots.count; k++) {
        Scope *scratch = scope_child(scope);
        draw_plot(&studio, scratch, &plots.items[k]);
        scope_close(scratch);
        if (!report_progress(plots.count, plots.count))
            fail("stopped while drawing; the results are complete, and `stressgrid plot` draws the rest");
    }
    scope_close(studio.scope);
}
