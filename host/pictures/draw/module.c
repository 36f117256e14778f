/* The way into the module that draws. */
#include "host/pictures/draw/figure.h"

typedef struct {
    const Drawing *drawing;
    const char *format;
    FILE *stream;
} Commission;

static Figure *figure_of(Scope *scope, const Drawing *drawing) {
    const Plot *plot = drawing->plot;
    Figure *figure = NEW(scope, Figure, 1);
    *figure = (Figure){scope,
                       plot,
                       drawing->title,
                       drawing->subtitle,
                       drawing->unit,
                       .rows = drawing->rows,
                       .row_count = drawing->row_count};
    for (int k = 0; k < plot->output_count; k++)
        figure->outputs[k] = frame_field(drawing->frame, plot->outputs[k]);
    figure->x = frame_field(drawing->frame, plot->roles[ROLE_X]);
    figure->compare = frame_field(drawing->frame, plot->roles[ROLE_COMPARE]);
    for (int role = 0; role < ROLE_COMPARE; role++)
        figure->levels[role] =
            levels_of(scope, frame_field(drawing->frame, plot->roles[role]), figure->rows, figure->row_count);
    figure->frontier = drawing->frontier ? figure_of(scope, drawing->frontier) : NULL;
    return figure;
}

static void carry_out(Scope *scope, void *argument) {
    static const PanelKind *const kinds[] = {&heatmap_panels, &surface_panels, &line_panels, &bar_panels,
                                             &scatter_panels, &density_panels, &chain_panels};
    const Commission *commission = argument;
    const PanelKind *kind = kinds[commission->drawing->plot->kind];
    Figure *figure = figure_of(scope, commission->drawing);
    kind->prepare(figure);
    if (figure->remark)
        figure->subtitle = scope_text(scope, "%s · %s", figure->subtitle, figure->remark);
    render_figure(scope, figure, kind, commission->stream, commission->format);
}

static void draw(const Drawing *drawing, const char *format, FILE *stream, Errand *errand) {
    errand_run(errand, carry_out, &(Commission){drawing, format, stream});
}

__attribute__((visibility("default"))) const PicturesModule PICTURES_SYMBOL = {draw};
