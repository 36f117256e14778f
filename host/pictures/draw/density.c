/* Histograms. Outcomes pile up at zero and at cliffs, which smoothing would hide. */
#include "host/pictures/draw/figure.h"

enum { BINS = 60 };

typedef struct {
    double percent[BINS], *values; /* the second are sorted */
    int count;
} Histogram;

static Histogram histogram_of(const Figure *figure, int panel) {
    const Scale *scale = &figure->output_scales[panel];
    Histogram histogram = {.values = NEW(figure->arena, double, figure->rows)};
    for (int row = 0; row < figure->rows; row++) {
        const double value = histogram.values[histogram.count] = figure->outputs[0]->values[row];
        histogram.count += panel_of(figure, row) == panel && isfinite(scale_share(scale, value));
    }
    for (int k = 0; k < histogram.count; k++) {
        const double share = scale_share(scale, histogram.values[k]);
        if (share >= 0 && share <= 1)
            histogram.percent[LESSER((int)(share * BINS), BINS - 1)] += 100.0 / histogram.count;
    }
    sort_numbers(histogram.values, (size_t)histogram.count);
    return histogram;
}

static void prepare(const Canvas *ruler, Figure *figure) {
    int unshown = 0;
    for (int row = 0; row < figure->rows; row++) {
        scale_include(&figure->output_scales[panel_of(figure, row)], figure->outputs[0]->values[row]);
        unshown += figure->plot->logarithmic && figure->outputs[0]->values[row] <= 0;
    }
    if (unshown)
        add_remark(figure, arena_text(figure->arena, "The scale has no place for the %d of zero or less.", unshown));
    /* No margin: a bin beyond the values might lie where none can. */
    settle_outputs(figure, 0);
    figure->y_scale = (Scale){0, 0};
    for (int panel = 0; panel < figure->levels[ROLE_PANELS].count; panel++) {
        const Histogram histogram = histogram_of(figure, panel);
        for (int bin = 0; bin < BINS; bin++)
            scale_include(&figure->y_scale, histogram.percent[bin]);
    }
    scale_settle(&figure->y_scale, 0.04, figure->style->limits[UP]);
    figure->labels[UP] = figure->style->labels[UP] ? figure->style->labels[UP] : "Share of the cases (%)";
    figure->above = line_height(ruler, SMALL) + 2;
    figure->narrowest = 13 * figure->style->font_size;
    make_room_for_axes(ruler, figure, &figure->y_scale, 1);
    add_legend(figure, (LegendEntry){"Mean", INK, KEY_LINE});
    add_legend(figure, (LegendEntry){"5% and 95% quantiles", INK, KEY_LINE, 1});
}

static void draw(const Canvas *canvas, const Figure *figure, Panel panel) {
    const Scale *scale = &figure->output_scales[panel.number];
    const Histogram histogram = histogram_of(figure, panel.number);
    const size_t count = (size_t)histogram.count;
    const Box box = panel.box;
    const double marks[] = {sum_of(histogram.values, histogram.count) / histogram.count,
                            quantile(histogram.values, count, 0.05), quantile(histogram.values, count, 0.95)};
    draw_text(canvas, box.left + box.width, box.top - 2, (TextStyle){SMALL, 1, 1, .faint = true},
              count ? arena_text(canvas->arena, "Mean %s, n = %s", short_number(canvas->arena, marks[0]),
                                 short_number(canvas->arena, histogram.count))
                    : "Undefined in every case");
    draw_axes(canvas, panel, scale, &figure->y_scale, true);
    draw_marks(canvas, figure, box, scale, NULL);
    clip_to(canvas, (Box){box.left - 1, box.top, box.width + 2, box.height});
    for (int bin = 0; bin < BINS; bin++) {
        const double top = box_y(box, &figure->y_scale, histogram.percent[bin]), width = box.width / BINS;
        fill_box(canvas, (Box){box.left + bin * width, top, 0.92 * width, box.top + box.height - top},
                 series_colour(5));
    }
    for (int k = 0; count && k < LENGTH(marks); k++) {
        set_dashes(canvas, k > 0);
        draw_line(canvas, box_x(box, scale, marks[k]), box.top, box_x(box, scale, marks[k]), box.top + box.height, INK,
                  0.9);
    }
    cairo_restore(canvas->cairo);
}

const PanelKind density_panels = {prepare, draw};
