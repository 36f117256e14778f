/* Joins each plot to its rows and its caption, and has the module draw it. */
#include "host/core/base/modules.h"
#include "host/files/disk/csv_out.h"
#include "host/pictures/choose/gallery.h"
#include "host/pictures/choose/shown.h"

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
} FigureFile;

/* The files that are drawn together, and the last frame, which the next plot often shares. */
typedef struct {
    Arena *arena;
    const PicturesModule *module;
    FigureFile *files;
    int count, rows;
    const Frame *frame;
} FigureBatch;

static void add_files(FigureBatch *batch, const StoredRun *run, const Gallery *gallery, int at) {
    Arena *arena = batch->arena;
    const Plot *plot = &gallery->plots.items[at];
    const Slice *slice = &gallery->slices[at];
    if (!batch->frame || strcmp(plot->table, plot[-1].table) != 0 || memcmp(slice, slice - 1, sizeof *slice) != 0) {
        batch->frame = frame_load(arena, run, &gallery->excerpt, plot->table, slice);
        batch->rows += batch->frame ? batch->frame->rows : 0;
    }
    const Shown *shown = batch->frame ? shown_of(arena, run, plot, batch->frame) : NULL;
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
        APPEND(arena, batch->files, batch->count,
               ((FigureFile){batch->module, drawing, shown->table, *format,
                             draft_open(arena, join_path(arena, run->folder, figure_file(arena, plot, *format)))}));
}

static void write_table(Arena *arena, void *argument) {
    const FigureFile *file = argument;
    Frame table = *file->table;
    table.arena = arena;
    put_frame(file->draft->stream, &table);
}

static void draw_file(void *files, int piece, UNUSED int worker) {
    FigureFile *file = (FigureFile *)files + piece;
    if (!strcmp(file->format, "csv"))
        task_run(&file->task, write_table, file);
    else
        file->module->draw(file->drawing, file->format, file->draft->stream, &file->task);
}

void draw_figures(Arena *arena, const StoredRun *run, const Gallery *gallery, ThreadPool *pool) {
    enum { MOST_FILES = 48, MOST_ROWS = 300000 };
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
        FigureBatch batch = {arena_child(arena), module};
        while (at < gallery->plots.count && batch.count < MOST_FILES && batch.rows < MOST_ROWS)
            add_files(&batch, run, gallery, at++);
        pool_run(pool, batch.count, draw_file, batch.files);
        for (FigureFile *file = batch.files; file < batch.files + batch.count; file++) {
            task_collect(&file->task);
            draft_commit(file->draft);
        }
        arena_close(batch.arena);
        if (!report_progress(gallery->plots.count, gallery->plots.count))
            fail("stopped while drawing; the results are complete, and `stressgrid plot` draws the rest");
    }
}
