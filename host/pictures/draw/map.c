/* What heatmaps and surfaces share: their values, and a colour scale that shows them. */
#include "host/pictures/draw/figure.h"

/* A scale without its spikes leaves out this share of the values at each end, if that narrows it by a fifth. A scale is
 * stretched by a root while it would leave most of a map in its darkest part. */
static const double SPIKE_SHARE = 0.02, WORTH_TRIMMING = 0.8, DARKEST_PART = 0.15, DARK_SHARE = 0.4;
enum { HIGHEST_ROOT = 4 };

double *map_of(const Figure *figure, const Field *field, int panel) {
    const Levels *x = &figure->levels[ROLE_X], *y = &figure->levels[ROLE_Y];
    double *values = NEW(figure->arena, double, x->count * y->count);
    for (int k = 0; k < x->count * y->count; k++)
        values[k] = NAN;
    for (int row = 0; field && row < figure->rows; row++)
        if (panel_of(figure, row) == panel)
            values[y->of_row[row] * x->count + x->of_row[row]] = field->values[row];
    return values;
}

double *map_values(const Figure *figure, int panel) {
    return map_of(figure, figure->outputs[0], panel);
}

double *kept_values(const Figure *figure, int panel) {
    const double *aside = map_of(figure, figure->set_aside, panel);
    double *values = map_values(figure, panel);
    for (int k = 0; k < figure->levels[ROLE_X].count * figure->levels[ROLE_Y].count; k++)
        values[k] = aside[k] > 0 ? NAN : values[k];
    return values;
}

static bool counts(const Figure *figure, int row) {
    return isfinite(figure->outputs[0]->values[row]) && !(figure->set_aside && figure->set_aside->values[row] > 0);
}

static void trim_spikes(Figure *figure) {
    double *values = NEW(figure->arena, double, figure->rows + 1);
    size_t count = 0;
    for (int row = 0; row < figure->rows; row++) {
        values[count] = figure->outputs[0]->values[row];
        count += counts(figure, row);
    }
    sort_numbers(values, count);
    const double low = quantile(values, count, SPIKE_SHARE), high = quantile(values, count, 1 - SPIKE_SHARE);
    if (!count || !(high > low && high - low < WORTH_TRIMMING * (values[count - 1] - values[0])))
        return;
    for (int panel = 0; panel < figure->levels[ROLE_PANELS].count; panel++)
        figure->output_scales[panel] = (Scale){low, high};
    add_remark(figure,
               arena_text(figure->arena, "The scale leaves out a few spikes: the values run from %s to %s.",
                          short_number(figure->arena, values[0]), short_number(figure->arena, values[count - 1])));
}

/* Of the cells of the panels from `first` to `last`. Those at the scale's very foot do not count, since no root would
 * lift them. */
static double dark_share(const Figure *figure, int first, int last) {
    const Scale *scale = &figure->output_scales[first];
    const double foot = scale_value(&(Scale){scale->least, scale->most}, 1e-9), dark = scale_value(scale, DARKEST_PART);
    double below = 0, all = 0;
    for (int row = 0; row < figure->rows; row++) {
        const double value = figure->outputs[0]->values[row];
        const bool counted =
            counts(figure, row) && value > foot && panel_of(figure, row) >= first && panel_of(figure, row) <= last;
        all += counted;
        below += counted && value < dark;
    }
    return below / all;
}

static void stretch_low_values(Figure *figure) {
    const int panels = figure->levels[ROLE_PANELS].count, together = figure->separate ? 1 : panels;
    int stretched = 0;
    for (int first = 0; first < panels; first += together) {
        Scale *scales = &figure->output_scales[first];
        for (int root = 2; root <= HIGHEST_ROOT && dark_share(figure, first, first + together - 1) > DARK_SHARE; root++)
            for (int k = 0; k < together; k++)
                scales[k].root = root;
        stretched += together * (scales->root > 1);
    }
    if (stretched)
        add_remark(figure, arena_text(figure->arena,
                                      "%s colour scale is not linear, but stretched at its low end, as its ticks show.",
                                      stretched < panels ? "In some panels the" : "The"));
}

/* From zero, with half a step to spare at each end, so that each count has a band of the colour bar. */
static void count_in_steps(Figure *figure) {
    double most = 1;
    for (int row = 0; row < figure->rows; row++)
        most = fmax(most, figure->outputs[0]->values[row]);
    for (int panel = 0; panel < figure->levels[ROLE_PANELS].count; panel++)
        figure->output_scales[panel] = (Scale){-0.5, most + 0.5, .whole = true};
    figure->in_steps = true;
}

bool prepare_map(Figure *figure, double overhang) {
    const Field *output = figure->outputs[0];
    const bool free = !figure->style->limits[COLOUR].given && !figure->plot->logarithmic;
    const bool flat = figure->plot->kind == PLOT_HEATMAP;
    bool gaps = false, negative = false;
    figure->x_scale = level_scale(&figure->levels[ROLE_X], overhang);
    figure->y_scale = level_scale(&figure->levels[ROLE_Y], overhang);
    for (int row = 0; row < figure->rows; row++) {
        Scale *scale = &figure->output_scales[panel_of(figure, row)];
        const double value = output->values[row];
        scale_include(scale, output->kind == FLAG ? 0 : (counts(figure, row) ? value : NAN));
        scale_include(scale, output->kind == FLAG ? 1 : NAN);
        figure->colour_bar |= counts(figure, row) && output->kind != FLAG;
        gaps |= isnan(value) || (scale->logarithmic && value <= 0);
        negative |= value < 0;
    }
    if (free && figure->has_spikes && figure->style->sharing != SCALES_SEPARATE)
        trim_spikes(figure);
    if (free && flat && output->kind == COUNT && !negative && figure->style->sharing != SCALES_SEPARATE)
        count_in_steps(figure);
    settle_outputs(figure, 0);
    if (free && flat && output->kind < COUNT && !figure->has_spikes && !figure->plot->linear)
        stretch_low_values(figure);
    if (figure->set_aside)
        add_legend(figure, (LegendEntry){figure->set_aside->name, SET_ASIDE_COLOUR, KEY_BOX});
    return gaps;
}
