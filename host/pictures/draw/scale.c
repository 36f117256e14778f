#include "host/pictures/draw/scale.h"

static int place_among(const double *sorted, int count, double value) {
    int below = 0;
    for (int above = count; above - below > 1;)
        *(sorted[(below + above) / 2] <= value ? &below : &above) = (below + above) / 2;
    return below;
}

Levels levels_of(Scope *scope, const Field *field, const int *rows, int count) {
    Levels levels = {field, NEW(scope, double, count + 1), 1, NEW(scope, int, count)};
    if (!field || !count)
        return (Levels){NULL, levels.values, 1, levels.of_row};
    for (int k = 0; k < count; k++)
        levels.values[k] = isnan(field->values[rows[k]]) ? 0 : field->values[rows[k]];
    sort_numbers(levels.values, (size_t)count);
    for (int k = 1; k < count; k++)
        if (levels.values[k] != levels.values[levels.count - 1])
            levels.values[levels.count++] = levels.values[k];
    for (int k = 0; k < count; k++)
        levels.of_row[k] = place_among(levels.values, levels.count, field->values[rows[k]]);
    return levels;
}

const char *level_text(Scope *scope, const Levels *levels, int level) {
    if (!levels->field)
        return "";
    return levels->field->labelled ? levels->field->labels.items[(int)levels->values[level]]
                                   : short_number(scope, levels->values[level]);
}

static double coordinate(const Scale *scale, double value) {
    if (!scale->spaced)
        return scale->logarithmic ? (value > 0 ? log10(value) : NAN) : value;
    const Levels *levels = scale->spaced;
    const int below = place_among(levels->values, GREATER(levels->count - 1, 1), value);
    return levels->count < 2
               ? 0
               : below + (value - levels->values[below]) / (levels->values[below + 1] - levels->values[below]);
}

Scale empty_scale(bool logarithmic, bool whole) {
    return (Scale){INFINITY, -INFINITY, logarithmic, whole, NULL};
}

void scale_include(Scale *scale, double value) {
    if (!isfinite(value))
        return;
    scale->least = fmin(scale->least, coordinate(scale, value));
    scale->most = fmax(scale->most, coordinate(scale, value));
}

void scale_settle(Scale *scale, double margin) {
    if (scale->least > scale->most)
        scale->least = scale->most = 0;
    if (scale->most - scale->least <= 1e-9 * fabs(scale->most)) {
        const double room = scale->whole || scale->most == 0 ? 1 : 0.05 * fabs(scale->most);
        scale->most += room;
        scale->least -= scale->least == 0 ? 0 : room;
    }
    const double room = margin * (scale->most - scale->least);
    scale->least -= scale->least == 0 && !scale->logarithmic ? 0 : room;
    scale->most += room;
}

/* Thinning leaves gaps of one step and of two. */
static bool is_even(const Scale *scale, const Levels *levels) {
    double narrowest = INFINITY, widest = 0;
    for (int k = 1; k < levels->count; k++) {
        const double gap = coordinate(scale, levels->values[k]) - coordinate(scale, levels->values[k - 1]);
        narrowest = fmin(narrowest, gap);
        widest = isnan(gap) ? INFINITY : fmax(widest, gap);
    }
    return widest <= (levels->count > 20 ? 2.01 : 1.01) * narrowest;
}

Scale level_scale(const Levels *levels, double overhang) {
    const int last = levels->count - 1;
    Scale scale =
        empty_scale(levels->field && levels->field->logarithmic, levels->field && levels->field->kind >= COUNT);
    if (levels->count <= 6 || !levels->field || levels->field->labelled || !is_even(&scale, levels))
        scale.spaced = levels;
    scale.least = coordinate(&scale, levels->values[0]);
    scale.most = coordinate(&scale, levels->values[last]);
    const double room = last ? overhang * (scale.most - scale.least) / last : 0.5;
    scale.least -= room;
    scale.most += room;
    return scale;
}

double scale_share(const Scale *scale, double value) {
    return (coordinate(scale, value) - scale->least) / (scale->most - scale->least);
}

static void add_tick(Ticks *ticks, const Scale *scale, double value, const char *text) {
    if (ticks->count == MOST_TICKS || fabs(scale_share(scale, value) - 0.5) > 0.5 + 1e-9)
        return;
    ticks->value[ticks->count] = value;
    ticks->text[ticks->count++] = text;
}

static Ticks round_ticks(Scope *scope, const Scale *scale, double least, double most, int wanted) {
    const double rough = (most - least) / wanted, decade = pow(10, floor(log10(rough)));
    double step = decade * (rough > 5 * decade ? 10 : (rough > 2 * decade ? 5 : (rough > decade ? 2 : 1)));
    Ticks ticks = {0};
    step = scale->whole ? fmax(step, 1) : step;
    for (int k = 0; k <= wanted + 1; k++) {
        const double value = (ceil(least / step - 1e-9) + k) * step + 0.0;
        add_tick(&ticks, scale, value,
                 step < 1e-3 * fabs(value) ? scope_text(scope, "%.11g", value) : short_number(scope, value));
    }
    return ticks;
}

static Ticks decade_ticks(Scope *scope, const Scale *scale, int wanted) {
    static const double multiples[] = {1, 2, 5};
    const double decades = scale->most - scale->least;
    const int stride = (int)ceil(decades / wanted);
    Ticks ticks = {0};
    for (int power = (int)floor(scale->least / stride) * stride; power <= scale->most; power += stride)
        for (int k = 0; k < (3 * decades <= wanted + 2 ? LENGTH(multiples) : 1); k++)
            add_tick(&ticks, scale, multiples[k] * pow(10, power), short_number(scope, multiples[k] * pow(10, power)));
    return ticks;
}

Ticks scale_ticks(Scope *scope, const Scale *scale, int wanted) {
    const Levels *levels = scale->spaced;
    Ticks ticks = {0};
    if (!levels && scale->logarithmic && scale->most - scale->least >= 0.8)
        return decade_ticks(scope, scale, wanted);
    if (!levels)
        return scale->logarithmic ? round_ticks(scope, scale, pow(10, scale->least), pow(10, scale->most), wanted)
                                  : round_ticks(scope, scale, scale->least, scale->most, wanted);
    for (int level = 0; level < levels->count; level += (levels->count + wanted + 1) / (wanted + 2))
        add_tick(&ticks, scale, levels->values[level], level_text(scope, levels, level));
    return ticks;
}

double box_x(Box box, const Scale *scale, double value) {
    return box.left + box.width * scale_share(scale, value);
}

double box_y(Box box, const Scale *scale, double value) {
    return box.top + box.height * (1 - scale_share(scale, value));
}

static double widest_tick(const Canvas *canvas, const Ticks *ticks) {
    double widest = 0;
    for (int k = 0; k < ticks->count; k++)
        widest = fmax(widest, text_box(canvas, (TextStyle){TICK_SIZE, .most_width = 80}, ticks->text[k]).width);
    return widest;
}

void draw_x_axis(const Canvas *canvas, Box box, const Scale *scale, const char *label, bool rules) {
    const double bottom = box.top + box.height;
    Ticks ticks = scale_ticks(canvas->scope, scale, 6);
    for (int wanted = 5; wanted >= 2 && (widest_tick(canvas, &ticks) + 8) * ticks.count > box.width; wanted--)
        ticks = scale_ticks(canvas->scope, scale, wanted);
    for (int k = 0; k < ticks.count; k++) {
        const double x = box_x(box, scale, ticks.value[k]);
        if (rules)
            draw_line(canvas, x, box.top, x, bottom, RULE, 0.4);
        draw_line(canvas, x, bottom, x, bottom + 3, INK, 0.5);
        draw_text(canvas, x, bottom + 4.5, (TextStyle){TICK_SIZE, 0.5, 0, box.width / ticks.count}, ticks.text[k]);
    }
    draw_line(canvas, box.left, bottom, box.left + box.width, bottom, INK, 0.5);
    draw_text(canvas, box.left + box.width / 2, bottom + 16, (TextStyle){LABEL_SIZE, 0.5, 0, box.width + 20}, label);
}

double y_axis_width(const Canvas *canvas, const Scale *scale) {
    const Ticks ticks = scale_ticks(canvas->scope, scale, 6);
    return widest_tick(canvas, &ticks) + 22;
}

void draw_y_axis(const Canvas *canvas, Box box, const Scale *scale, const char *label, bool rules) {
    const Ticks ticks = scale_ticks(canvas->scope, scale, 6);
    for (int k = 0; k < ticks.count; k++) {
        const double y = box_y(box, scale, ticks.value[k]);
        if (rules)
            draw_line(canvas, box.left, y, box.left + box.width, y, RULE, 0.4);
        draw_line(canvas, box.left - 3, y, box.left, y, INK, 0.5);
        draw_text(canvas, box.left - 5, y, (TextStyle){TICK_SIZE, 1, 0.5, 80}, ticks.text[k]);
    }
    draw_line(canvas, box.left, box.top, box.left, box.top + box.height, INK, 0.5);
    draw_text(canvas, box.left - y_axis_width(canvas, scale) + 3, box.top + box.height / 2,
              (TextStyle){LABEL_SIZE, 0.5, 0, box.height + 20, -M_PI_2}, label);
}
