#include "host/pictures/draw/scale.h"

static const double TICK_LENGTH = 2.5, TICK_GAP = 4, LONGEST_WORD = 70;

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

void scale_settle(Scale *scale, double margin, Limits limits) {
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
    if (limits.given && coordinate(scale, limits.least) < coordinate(scale, limits.most)) {
        scale->least = coordinate(scale, limits.least);
        scale->most = coordinate(scale, limits.most);
    }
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
    const double share = (coordinate(scale, value) - scale->least) / (scale->most - scale->least);
    return scale->root > 1 && share > 0 ? pow(share, 1.0 / scale->root) : share;
}

double scale_value(const Scale *scale, double share) {
    const double at = scale->least + (scale->most - scale->least) * pow(share, GREATER(scale->root, 1));
    return scale->logarithmic ? pow(10, at) : at;
}

static void add_tick(Ticks *ticks, const Scale *scale, double value, const char *text) {
    if (ticks->count == MOST_TICKS || fabs(scale_share(scale, value) - 0.5) > 0.5 + 1e-9)
        return;
    ticks->value[ticks->count] = value;
    ticks->text[ticks->count++] = text;
}

static Ticks round_ticks(Arena *arena, const Scale *scale, double least, double most, int wanted) {
    const double rough = (most - least) / wanted, decade = pow(10, floor(log10(rough)));
    double step = decade * (rough > 5 * decade ? 10 : (rough > 2 * decade ? 5 : (rough > decade ? 2 : 1)));
    Ticks ticks = {0};
    step = scale->whole ? fmax(step, 1) : step;
    for (int k = 0; k <= wanted + 1; k++) {
        const double value = (ceil(least / step - 1e-9) + k) * step + 0.0;
        add_tick(&ticks, scale, value,
                 step < 1e-3 * fabs(value) ? arena_text(arena, "%.11g", value) : short_number(arena, value));
    }
    return ticks;
}

static Ticks decade_ticks(Arena *arena, const Scale *scale, int wanted) {
    static const double multiples[] = {1, 2, 5};
    const double decades = scale->most - scale->least;
    const int stride = (int)ceil(decades / wanted);
    Ticks ticks = {0};
    for (int power = (int)floor(scale->least / stride) * stride; power <= scale->most; power += stride)
        for (int k = 0; k < (3 * decades <= wanted + 2 ? LENGTH(multiples) : 1); k++)
            add_tick(&ticks, scale, multiples[k] * pow(10, power), short_number(arena, multiples[k] * pow(10, power)));
    return ticks;
}

/* Evenly along the scale, each rounded as coarsely as leaves it near its place. */
static Ticks stretched_ticks(Arena *arena, const Scale *scale, int wanted) {
    Ticks ticks = {0};
    for (int k = scale->least != 0; k <= wanted; k++) {
        const double place = (k - 0.3 * (k > 0)) / wanted, exact = scale_value(scale, place);
        double value = exact;
        for (int digits = 1; digits < 8; digits++) {
            value = strtod(arena_text(arena, "%.*e", digits - 1, exact), NULL);
            if (fabs(scale_share(scale, value) - place) < 0.25 / wanted)
                break;
        }
        add_tick(&ticks, scale, value,
                 fabs(exact - scale->least) < 1e-3 * fabs(value) ? arena_text(arena, "%.7g", value)
                                                                 : short_number(arena, value));
    }
    return ticks;
}

Ticks scale_ticks(Arena *arena, const Scale *scale, int wanted) {
    const Levels *levels = scale->spaced;
    Ticks ticks = {0};
    if (scale->root > 1)
        return stretched_ticks(arena, scale, wanted);
    if (!levels && scale->logarithmic && scale->most - scale->least >= 0.8)
        return decade_ticks(arena, scale, wanted);
    if (!levels)
        return scale->logarithmic ? round_ticks(arena, scale, pow(10, scale->least), pow(10, scale->most), wanted)
                                  : round_ticks(arena, scale, scale->least, scale->most, wanted);
    for (int level = 0; level < levels->count; level += (levels->count + wanted + 1) / (wanted + 2))
        add_tick(&ticks, scale, levels->values[level], level_text(arena, levels, level));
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
        widest = fmax(widest, text_box(canvas, (TextStyle){SMALL, .most_width = LONGEST_WORD}, ticks->text[k]).width);
    return widest;
}

static bool has_words(const Scale *scale) {
    return scale->spaced && scale->spaced->field && scale->spaced->field->labelled;
}

static double narrowest_gap(const Scale *scale, const Ticks *ticks) {
    double gap = 1;
    for (int k = 1; k < ticks->count; k++)
        gap = fmin(gap, scale_share(scale, ticks->value[k]) - scale_share(scale, ticks->value[k - 1]));
    return gap;
}

void draw_x_ticks(const Canvas *canvas, Box box, const Scale *scale, bool rules) {
    const double bottom = box.top + box.height;
    Ticks ticks = scale_ticks(canvas->arena, scale, 6);
    for (int wanted = 5; wanted >= 1 && widest_tick(canvas, &ticks) + 5 > narrowest_gap(scale, &ticks) * box.width;
         wanted--) {
        const Ticks fewer = scale_ticks(canvas->arena, scale, wanted);
        ticks = fewer.count > 1 ? fewer : ticks;
    }
    for (int k = 0; k < ticks.count; k++) {
        const double x = box_x(box, scale, ticks.value[k]);
        const TextStyle style = {SMALL, 0.5, 0, LONGEST_WORD};
        const double half = text_box(canvas, style, ticks.text[k]).width / 2;
        if (rules)
            draw_line(canvas, x, box.top, x, bottom, RULE, 0.4);
        draw_line(canvas, x, bottom, x, bottom + TICK_LENGTH, INK, 0.5);
        /* A number at the panel's edge leans inwards, away from the next panel's. */
        try_text(canvas, fmin(fmax(x, box.left + half - 3), box.left + box.width - half + 3), bottom + TICK_GAP, style,
                 ticks.text[k]);
    }
    draw_line(canvas, box.left, bottom, box.left + box.width, bottom, INK, 0.5);
}

double x_ticks_height(const Canvas *canvas, const Scale *scale) {
    double height = line_height(canvas, SMALL);
    for (int level = 0; has_words(scale) && level < LESSER(scale->spaced->count, 300); level++)
        height = fmax(height, text_box(canvas, (TextStyle){SMALL, .most_width = LONGEST_WORD},
                                       level_text(canvas->arena, scale->spaced, level))
                                  .height);
    return TICK_GAP + height + 1;
}

double y_ticks_width(const Canvas *canvas, const Scale *scale) {
    double widest = 0;
    for (int wanted = 3; wanted <= 6; wanted += 3) {
        const Ticks ticks = scale_ticks(canvas->arena, scale, wanted);
        widest = fmax(widest, widest_tick(canvas, &ticks));
    }
    return TICK_GAP + widest + 2.5;
}

void draw_y_ticks(const Canvas *canvas, Box box, const Scale *scale, TickSide side, bool rules) {
    const double edge = side == TICKS_RIGHT ? box.left + box.width : box.left, out = side == TICKS_RIGHT ? 1 : -1;
    const Ticks few = scale_ticks(canvas->arena, scale, 3);
    const Ticks ticks =
        box.height < 9 * line_height(canvas, SMALL) && few.count > 1 ? few : scale_ticks(canvas->arena, scale, 6);
    for (int k = 0; k < ticks.count; k++) {
        const double y = box_y(box, scale, ticks.value[k]);
        if (rules)
            draw_line(canvas, box.left, y, box.left + box.width, y, RULE, 0.4);
        draw_line(canvas, edge, y, edge + out * TICK_LENGTH, y, INK, 0.5);
        if (side != TICKS_BARE)
            try_text(canvas, edge + out * TICK_GAP, y, (TextStyle){SMALL, side == TICKS_LEFT, 0.5, LONGEST_WORD},
                     ticks.text[k]);
    }
    draw_line(canvas, edge, box.top, edge, box.top + box.height, INK, 0.5);
}
