/* Joins each plot to its rows and its captions, and has the module draw it. */
#include "host/core/base/modules.h"
#include "host/files/disk/files.h"
#include "host/files/text/cells.h"
#include "host/pictures/choose/gallery.h"
#include "host/pictures/choose/tables.h"

#include <ctype.h>
#include <string.h>

static bool matches(const Field *field, int row, const char *text) {
    double number;
    if (field->labelled)
        return !isnan(field->values[row]) && !strcmp(field->labels.items[(int)field->values[row]], text);
    return parse_plain_number(text, &number) && number == field->values[row];
}

/* `at` may also name a table's own rows, such as a bank or a round. */
static void select_rows(Scope *scope, Drawing *drawing, const Grid *grid) {
    const Node *at = drawing->plot->at;
    drawing->rows = NEW(scope, int, drawing->frame->rows);
    for (int row = 0; row < drawing->frame->rows; row++) {
        bool kept = true;
        for (int k = 0; at && k < at->count; k++) {
            const Field *field = frame_field(drawing->frame, at->keys[k]->text);
            kept &= !field || grid_axis(grid, field->name) >= 0 || matches(field, row, at->items[k]->text);
        }
        drawing->rows[drawing->row_count] = row;
        drawing->row_count += kept;
    }
}

static int count_levels(Scope *scope, const Drawing *drawing, int role) {
    const Field *field = frame_field(drawing->frame, drawing->plot->roles[role]);
    double *values = NEW(scope, double, drawing->row_count);
    int count = 1;
    for (int k = 0; field && k < drawing->row_count; k++)
        values[k] = isnan(field->values[drawing->rows[k]]) ? 0 : field->values[drawing->rows[k]];
    sort_numbers(values, field ? (size_t)drawing->row_count : 0);
    for (int k = 1; k < drawing->row_count; k++)
        count += values[k] != values[k - 1];
    return count;
}

/* NULL if the frame lacks a column or has no rows, or there is too much to show. */
static Drawing *drawing_of(Scope *scope, const Plot *plot, const Frame *frame, const Grid *grid) {
    Drawing *drawing = NEW(scope, Drawing, 1);
    *drawing = (Drawing){plot, frame, .unit = ""};
    select_rows(scope, drawing, grid);
    bool fit = drawing->row_count > 0;
    for (int k = 0; k < plot->output_count; k++)
        fit &= frame_field(frame, plot->outputs[k]) != NULL;
    for (int role = ROLE_X; role <= ROLE_Y; role++)
        fit &= !plot->roles[role] || frame_field(frame, plot->roles[role]);
    fit = fit && count_levels(scope, drawing, ROLE_PANELS) <= 2 * MOST_PANELS &&
          count_levels(scope, drawing, ROLE_SERIES) <= MOST_SERIES &&
          (!plot->roles[ROLE_Y] ||
           (double)count_levels(scope, drawing, ROLE_X) * count_levels(scope, drawing, ROLE_Y) <= 4e6);
    return fit ? drawing : NULL;
}

static const Drawing *frontier_of(Scope *scope, const StoredRun *run, const Plot *plot, Slice slice) {
    const int role = plot->kind == PLOT_HEATMAP ? ROLE_Y : ROLE_X;
    Plot *line = NEW(scope, Plot, 1);
    *line = *plot;
    line->outputs[0] = plot->roles[role];
    line->roles[role] = NULL;
    slice.most[grid_axis(&run->grid, plot->roles[role])] = ANY_VALUE;
    const Frame *frame = frame_load(scope, run, NULL, "frontier", &slice);
    return frame ? drawing_of(scope, line, frame, &run->grid) : NULL;
}

static const char *count_status(Scope *scope, const Drawing *drawing, int status, const char *words) {
    const Field *field = frame_field(drawing->frame, "status");
    int count = 0;
    for (int k = 0; field && k < drawing->row_count; k++)
        count += matches(field, drawing->rows[k], status_names[status]);
    return count ? scope_text(scope, " · %d points (%.2g%%) %s", count, 100.0 * count / drawing->row_count, words) : "";
}

static const char *system_words(Scope *scope, const json_t *manifest) {
    const json_t *system = json_object_get(manifest, "system");
    if (json_object_get(manifest, "systems"))
        return json_is_true(json_object_get(system, "synthetic")) ? " · synthetic" : "";
    if (json_is_true(json_object_get(system, "synthetic")))
        return scope_text(scope, " · synthetic system of %g banks", json_number_at(system, "banks"));
    return scope_text(scope, " · %s",
                      *json_text_at(system, "title") ? json_text_at(system, "title")
                                                     : stem_of(scope, json_text_at(system, "name")));
}

static const char *dropped_words(Scope *scope, const Drawing *drawing, const json_t *manifest) {
    const double share =
        json_number_at(json_object_get(manifest, "findings"), "invalid") / json_number_at(manifest, "points");
    if (frame_field(drawing->frame, "status") || !(share > 0))
        return count_status(scope, drawing, POINT_INVALID, "are invalid, and left out");
    return scope_text(scope, " · %.2g%% of the run's points are invalid, and left out", 100 * share);
}

static const char *subtitle_of(Scope *scope, const Drawing *drawing, const StoredRun *run, const Slice *slice) {
    const Node *at = drawing->plot->at;
    const char *text =
        scope_text(scope, "%s model%s", run->sweep->study.model->name, system_words(scope, run->manifest));
    for (int a = 0; a < run->grid.axis_count; a++) {
        const Axis *axis = &run->grid.axes[a];
        if (slice->most[a] == 1 && frame_field(drawing->frame, axis->name))
            text = scope_text(scope, "%s · %s %s", text, axis->name,
                              axis->labels ? axis->labels[slice->step[a]]
                                           : short_number(scope, axis->values[slice->step[a]]));
    }
    for (int k = 0; at && k < at->count; k++)
        if (grid_axis(&run->grid, at->keys[k]->text) < 0 && frame_field(drawing->frame, at->keys[k]->text))
            text = scope_text(scope, "%s · %s %s", text, at->keys[k]->text, at->items[k]->text);
    return scope_text(scope, "%s%s%s%s", text, count_status(scope, drawing, POINT_NOT_CONVERGED, "did not converge"),
                      dropped_words(scope, drawing, run->manifest),
                      drawing->frame->thinned ? " · thinned: not every point is drawn" : "");
}

static const char *title_of(Scope *scope, const Drawing *drawing) {
    const Field *output = frame_field(drawing->frame, drawing->plot->outputs[0]);
    if (drawing->plot->title)
        return drawing->plot->title;
    char *title = scope_text(scope, "%s", output->help ? output->help : output->name);
    title[0] = (char)(output->help ? toupper((unsigned char)title[0]) : title[0]);
    return title;
}

/* One file. */
typedef struct {
    const PicturesModule *module;
    const Drawing *drawing;
    const char *format;
    Draft *draft;
    Errand errand;
} Print;

/* The files that are drawn together, and the last frame, which the next plot often shares. */
typedef struct {
    Scope *scope;
    const PicturesModule *module;
    Print *prints;
    int count, rows;
    const Frame *frame;
} Sitting;

static void add_prints(Sitting *sitting, const StoredRun *run, const Gallery *gallery, int at) {
    Scope *scope = sitting->scope;
    const Plot *plot = &gallery->plots.items[at];
    const Slice *slice = &gallery->slices[at];
    if (!sitting->frame || strcmp(plot->table, plot[-1].table) != 0 || memcmp(slice, slice - 1, sizeof *slice) != 0) {
        sitting->frame = frame_load(scope, run, &gallery->excerpt, plot->table, slice);
        sitting->rows += sitting->frame ? sitting->frame->rows : 0;
    }
    Drawing *drawing = sitting->frame ? drawing_of(scope, plot, sitting->frame, &run->grid) : NULL;
    if (!drawing) {
        warn("%s: figure %s is left out: table %s has no such rows or columns, or too many panels or series",
             plot->place, plot->name, plot->table);
        return;
    }
    drawing->frontier = plot->frontier ? frontier_of(scope, run, plot, *slice) : NULL;
    drawing->title = title_of(scope, drawing);
    drawing->subtitle = subtitle_of(scope, drawing, run, slice);
    drawing->unit = json_text_at(json_object_get(run->manifest, "system"), "unit");
    for (const char *const *format = figure_formats; *format; format++)
        APPEND(scope, sitting->prints, sitting->count,
               ((Print){sitting->module, drawing, *format,
                        draft_open(scope, join_path(scope, run->folder, figure_file(scope, plot, *format)))}));
}

static void draw_print(void *prints, int piece, int worker) {
    Print *print = (Print *)prints + piece;
    (void)worker;
    print->module->draw(print->drawing, print->format, print->draft->stream, &print->errand);
}

void draw_figures(Scope *scope, const StoredRun *run, const Gallery *gallery, Crew *crew) {
    enum { MOST_PRINTS = 48, MOST_ROWS = 300000 };
    const char *why_not;
    if (!gallery->plots.count)
        return;
    const PicturesModule *module = module_symbol(scope, PICTURES_FILE, SYMBOL_TEXT(PICTURES_SYMBOL), &why_not);
    if (!module)
        fail("the results are complete, but no figure can be drawn: %s", why_not);
    make_folders(scope, join_path(scope, run->folder, "figures"));
    for (int at = 0; at < gallery->plots.count;) {
        Sitting sitting = {scope_child(scope), module};
        while (at < gallery->plots.count && sitting.count < MOST_PRINTS && sitting.rows < MOST_ROWS)
            add_prints(&sitting, run, gallery, at++);
        crew_share(crew, sitting.count, draw_print, sitting.prints);
        for (Print *print = sitting.prints; print < sitting.prints + sitting.count; print++) {
            errand_collect(&print->errand);
            draft_commit(print->draft);
        }
        scope_close(sitting.scope);
        if (!report_progress(gallery->plots.count, gallery->plots.count))
            fail("stopped while drawing; the results are complete, and `stressgrid plot` draws the rest");
    }
}
