#include "host/pictures/draw/figure.h"

static const double POINTS_PER_CENTIMETRE = 72 / 2.54;

Figure *figure_of(Arena *arena, const Drawing *drawing) {
    const Plot *plot = drawing->plot;
    Figure *figure = MAKE(arena, Figure, arena, plot, &drawing->style, drawing->roles, drawing->outputs, drawing->rows,
                          .band = drawing->band, .set_aside = drawing->set_aside, .marks = &drawing->marks,
                          .has_spikes = drawing->has_spikes, .narrowest = 8 * drawing->style.font_size,
                          .least_height = 40, .shape = 0.72, .caption = drawing->style.caption);
    for (int role = 0; role < ROLE_COMPARE; role++)
        figure->levels[role] = levels_of(arena, drawing->roles[role], drawing->rows);
    const int panels = figure->levels[ROLE_PANELS].count;
    figure->width = POINTS_PER_CENTIMETRE * (drawing->style.width > 0 ? drawing->style.width : (panels > 1 ? 17 : 12));
    figure->output_scales = NEW(arena, Scale, panels);
    for (int panel = 0; panel < panels; panel++)
        figure->output_scales[panel] = empty_scale(plot->logarithmic && plot->kind != PLOT_BARS,
                                                   drawing->outputs[0]->kind >= COUNT && plot->output_count == 1);
    for (int direction = 0; direction < DIRECTIONS; direction++)
        figure->labels[direction] = drawing->style.labels[direction] ? drawing->style.labels[direction] : "";
    if (drawing->marks.remark)
        add_remark(figure, drawing->marks.remark);
    figure->frontier = drawing->frontier ? figure_of(arena, drawing->frontier) : NULL;
    return figure;
}

void add_legend(Figure *figure, LegendEntry entry) {
    APPEND(figure->arena, figure->legend, figure->legend_count, entry);
}

void add_remark(Figure *figure, const char *sentence) {
    if (*figure->caption)
        figure->caption = arena_text(figure->arena, "%s %s", figure->caption, sentence);
}

const char *level_title(const Figure *figure, int role, int level) {
    const Field *field = figure->levels[role].field;
    const char *text = level_text(figure->arena, &figure->levels[role], level);
    if (!field || field->labelled)
        return text;
    return arena_text(figure->arena, "%s %s%s%s", field->name, text, *field->help && *field->help != '%' ? " " : "",
                      field->help);
}

void settle_outputs(Figure *figure, double margin) {
    const int panels = figure->levels[ROLE_PANELS].count;
    const Limits limits = figure->style->limits[output_direction(figure->plot)];
    const ScaleSharing sharing = figure->style->sharing;
    Scale *scales = figure->output_scales;
    for (int panel = 0; panel < panels; panel++)
        scale_include(&scales[panel], figure->marks->at[output_direction(figure->plot)]);
    Scale all = *scales;
    bool flattened = false;
    for (int panel = 0; panel < panels; panel++) {
        all.least = fmin(all.least, scales[panel].least);
        all.most = fmax(all.most, scales[panel].most);
    }
    for (int panel = 0; panel < panels; panel++) {
        const double span = (scales[panel].most - scales[panel].least) / (all.most - all.least);
        flattened |= !limits.given && span > 1e-9 && span < 1.0 / 3;
    }
    figure->separate =
        panels > 1 && !limits.given && (sharing == SCALES_SEPARATE || (sharing == SCALES_AUTO && flattened));
    if (figure->separate)
        add_remark(figure, "Each panel has its own scale.");
    else if (flattened)
        add_remark(figure, "The panels share one scale, of which some span less than a third.");
    for (int panel = 0; panel < panels; panel++) {
        scales[panel] = figure->separate ? scales[panel] : all;
        scale_settle(&scales[panel], margin, limits);
    }
}

void make_room_for_axes(const Canvas *ruler, Figure *figure, const Scale *up, int count) {
    figure->below = x_ticks_height(ruler, &figure->x_scale);
    figure->left_everywhere = count > 1;
    for (int k = 0; k < count; k++)
        figure->left = fmax(figure->left, y_ticks_width(ruler, &up[k]));
}

void draw_axes(const Canvas *canvas, Panel panel, const Scale *across, const Scale *up, bool rules) {
    draw_y_ticks(canvas, panel.box, up, panel.has_left ? TICKS_LEFT : TICKS_BARE, rules);
    draw_x_ticks(canvas, panel.box, across, false);
}
