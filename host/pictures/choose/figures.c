/* Joins each plot to its rows and its caption, and has the module draw it. */
#include "host/core/base/modules.h"
#include "host/files/disk/csv_out.h"
#include "host/pictures/choose/gallery.h"
#include "host/pictures/choose/shown.h"
#include "host/pictures/choose/tables.h"

static const Drawing *frontier_of(const Wording *wording, const StoredRun *run, const Plot *plot, Slice slice) {
    const int role = plot->kind == PLOT_HEATMAP ? ROLE_Y : ROLE_X;
    Plot line = *plot;
    line.outputs[0] = plot->roles[role];
    line.roles[role] = NULL;
    slice.most[grid_axis(&run->grid, plot->roles[role])] = ANY_VALUE;
    const Frame *frame = frame_load(wording->arena, run, NULL, "frontier", &slice);
    const Shown *shown = frame ? shown_of(wording->arena, run, &line, frame) : NULL;
    return shown ? drawing_of(wording, shown) : NULL;
}

/* One file. */
typedef struct {
    const PicturesModule *module;
    const Drawing *drawing;
    const Frame *table;
    const char *format;
    Draft *draft;
    Task task;
} Print;

/* The files that are drawn together, and the last frame, which the next plot often shares. */
typedef struct {
    Arena *arena;
    const PicturesModule *module;
    Print *prints;
    int count, rows;
    const Frame *frame;
} Sitting;

static void add_prints(Sitting *sitting, const StoredRun *run, const Gallery *gallery, int at) {
    Arena *arena = sitting->arena;
    const Plot *plot = &gallery->plots.items[at];
    const Slice *slice = &gallery->slices[at];
    if (!sitting->frame || strcmp(plot->table, plot[-1].table) != 0 || memcmp(slice, slice - 1, sizeof *slice) != 0) {
        sitting->frame = frame_load(arena, run, &gallery->excerpt, plot->table, slice);
        sitting->rows += sitting->frame ? sitting->frame->rows : 0;
    }
    const Shown *shown = sitting->frame ? shown_of(arena, run, plot, sitting->frame) : NULL;
    if (!shown) {
        warn("%s: figure %s is left out: table %s has no such rows or columns, or too many panels or series",
             plot->place, plot->name, plot->table);
        return;
    }
    const Wording wording = wording_of(arena, run->manifest);
    Drawing *drawing = drawing_of(&wording, shown);
    drawing->frontier = plot->frontier ? frontier_of(&wording, run, plot, *slice) : NULL;
    if (!drawing->style.caption)
        drawing->style.caption = caption_of(&wording, run, shown, slice);
    for (const char *const *format = figure_formats; *format; format++)
        APPEND(arena, sitting->prints, sitting->count,
               ((Print){sitting->module, drawing, shown->table, *format,
                        draft_open(arena, join_path(arena, run->folder, figure_file(arena, plot, *format)))}));
}

static void write_table(Arena *arena, void *argument) {
    const Print *print = argument;
    Frame table = *print->table;
    table.arena = arena;
    put_headings(print->draft->stream, &table);
    put_rows(print->draft->stream, &table);
}

static void draw_print(void *prints, int piece, int worker) {
    Print *print = (Print *)prints + piece;
    (void)worker;
    if (!strcmp(print->format, "csv"))
        task_run(&print->task, write_table, print);
    else
        print->module->draw(print->drawing, print->format, print->draft->stream, &print->task);
}

void draw_figures(Arena *arena, const StoredRun *run, const Gallery *gallery, ThreadPool *pool) {
    enum { MOST_PRINTS = 48, MOST_ROWS = 300000 };
    const char *why_not;
    if (gallery->plots.count && !HAS_PICTURES)
        warn("this stressgrid was built without pictures (STRESSGRID_PICTURES), so no figure is drawn; `stressgrid "
             "plot` of a build with them draws these results");
    if (!gallery->plots.count || !HAS_PICTURES)
        return;
    const PicturesModule *module = module_symbol(arena, PICTURES_FILE, SYMBOL_TEXT(PICTURES_SYMBOL), &why_not);
    if (!module)
        fail("the results are complete, but no figure can be drawn: %s", why_not);
    make_folders(arena, join_path(arena, run->folder, "figures"));
    for (int at = 0; at < gallery->plots.count;) {
        Sitting sitting = {arena_child(arena), module};
        while (at < gallery->plots.count && sitting.count < MOST_PRINTS && sitting.rows < MOST_ROWS)
            add_prints(&sitting, run, gallery, at++);
        pool_run(pool, sitting.count, draw_print, sitting.prints);
        for (Print *print = sitting.prints; print < sitting.prints + sitting.count; print++) {
            task_collect(&print->task);
            draft_commit(print->draft);
        }
        arena_close(sitting.arena);
        if (!report_progress(gallery->plots.count, gallery->plots.count))
            fail("stopped while drawing; the results are complete, and `stressgrid plot` draws the rest");
    }
}
