/* Joins each plot to its rows and its caption, and has the module draw it. */
#include "host/core/base/modules.h"
#include "host/core/base/texts.h"
#include "host/files/disk/csv_out.h"
#include "host/pictures/choose/gallery.h"
#include "host/pictures/choose/shown.h"
#include "host/pictures/choose/tables.h"

#include <string.h>

static const Drawing *frontier_of(const Wording *wording, const StoredRun *run, const Plot *plot, Slice slice) {
    const int role = plot->kind == PLOT_HEATMAP ? ROLE_Y : ROLE_X;
    Plot line = *plot;
    line.outputs[0] = plot->roles[role];
    line.roles[role] = NULL;
    slice.most[grid_axis(&run->grid, plot->roles[role])] = ANY_VALUE;
    const Frame *frame = frame_load(wording->scope, run, NULL, "frontier", &slice);
    const Shown *shown = frame ? shown_of(wording->scope, run, &line, frame) : NULL;
    return shown ? drawing_of(wording, shown) : NULL;
}

/* One file. */
typedef struct {
    const PicturesModule *module;
    const Drawing *drawing;
    const Frame *table;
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
    const Shown *shown = sitting->frame ? shown_of(scope, run, plot, sitting->frame) : NULL;
    if (!shown) {
        warn("%s: figure %s is left out: table %s has no such rows or columns, or too many panels or series",
             plot->place, plot->name, plot->table);
        return;
    }
    const Wording wording = wording_of(scope, run->manifest);
    Drawing *drawing = drawing_of(&wording, shown);
    drawing->frontier = plot->frontier ? frontier_of(&wording, run, plot, *slice) : NULL;
    if (!drawing->style.caption)
        drawing->style.caption = caption_of(&wording, run, shown, slice);
    for (const char *const *format = figure_formats; *format; format++)
        APPEND(scope, sitting->prints, sitting->count,
               ((Print){sitting->module, drawing, shown->table, *format,
                        draft_open(scope, join_path(scope, run->folder, figure_file(scope, plot, *format)))}));
}

static void write_table(Scope *scope, void *argument) {
    const Print *print = argument;
    Frame table = *print->table;
    table.scope = scope;
    put_headings(print->draft->stream, &table);
    put_rows(print->draft->stream, &table);
}

static void draw_print(void *prints, int piece, int worker) {
    Print *print = (Print *)prints + piece;
    (void)worker;
    if (!strcmp(print->format, "csv"))
        errand_run(&print->errand, write_table, print);
    else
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
