/* From the table that a figure shows to its labels and its values in their units. */
#include "host/core/base/sparse.h"
#include "host/core/base/texts.h"
#include "host/pictures/choose/shown.h"

static const Term statistics[] = {
    {"mean", "mean"},
    {"sd", "standard deviation"},
    {"se", "standard error"},
    {"min", "least"},
    {"q01", "1% quantile"},
    {"q05", "5% quantile"},
    {"q25", "25% quantile"},
    {"median", "median"},
    {"q50", "median"},
    {"q75", "75% quantile"},
    {"q95", "95% quantile"},
    {"q99", "99% quantile"},
    {"max", "largest"},
    {"es95", "95% expected shortfall"},
    {"es99", "99% expected shortfall"},
    {"q95_se", "standard error of the 95% quantile"},
    {"q99_se", "standard error of the 99% quantile"},
    {"es95_se", "standard error of the 95% expected shortfall"},
    {"es99_se", "standard error of the 99% expected shortfall"},
    {0},
};

/* A statistic has the unit of the output that it sums up, and a sum has that of its first term. */
static Reading reading_in(const Wording *wording, const Plot *plot, const char *name) {
    Arena *arena = wording->arena;
    const Names terms = terms_of_sum(arena, name);
    const Node *output = tree_get(plot->at, "output");
    const char *statistic = is_over_draws(plot) ? term_label(statistics, name) : NULL;
    Reading reading = run_reading(wording, statistic && output ? output->text : terms.items[0]);
    if (statistic)
        reading.name = output ? arena_text(arena, "%s, %s", reading.name, statistic) : raised(arena, statistic);
    if (!strcmp(plot->table, "differences") && role_of(plot, name) < 0)
        reading.name = arena_text(arena, "Change in %s", lowered(arena, reading.name));
    for (int k = 1; k < terms.count; k++)
        reading.name =
            arena_text(arena, "%s + %s", reading.name, lowered(arena, run_reading(wording, terms.items[k]).name));
    return reading;
}

static double largest_in(const Shown *shown, const char *name) {
    const Field *field = frame_field(shown->table, name);
    double largest = 0;
    for (int row = 0; field && row < shown->table->rows; row++)
        largest = isfinite(field->values[row]) ? fmax(largest, fabs(field->values[row])) : largest;
    return largest;
}

static Field *legible_field(const Wording *wording, const Shown *shown, const char *name, Reading reading) {
    const Field *plain = frame_field(shown->table, name);
    if (!plain)
        return NULL;
    Field *field =
        MAKE(wording->arena, Field, reading.name, reading.unit, plain->kind, plain->labelled, plain->logarithmic,
             {plain->labels.count, NEW(wording->arena, const char *, plain->labels.count + 1)},
             NEW(wording->arena, double, shown->table->rows));
    for (int k = 0; k < plain->labels.count; k++)
        field->labels.items[k] = word_title(wording, name, plain->labels.items[k]);
    for (int row = 0; row < shown->table->rows; row++)
        field->values[row] = plain->values[row] * (plain->labelled ? 1 : reading.factor);
    return field;
}

/* The rows of one bar are together. */
static void label_in_order(Arena *arena, Field *field, int rows) {
    Names labels = {0};
    double last = NAN;
    for (int row = 0; row < rows; row++) {
        const double value = isnan(field->values[row]) ? 0 : field->values[row];
        if (value != last)
            APPEND(arena, labels.items, labels.count,
                   field->labelled && field->labels.count ? field->labels.items[(int)value]
                                                          : short_number(arena, value));
        last = value;
        field->values[row] = labels.count - 1;
    }
    field->labelled = true;
    field->labels = labels;
}

static void set_scale(const Wording *wording, Style *style, int direction, ShownScale scale) {
    Arena *arena = wording->arena;
    const Reading reading = scale.reading;
    const Guide guide = model_guide(wording->model, scale.column);
    if (!style->limits[direction].given && guide.least < guide.most)
        style->limits[direction] = (Limits){true, guide.least, guide.most};
    style->labels[direction] = style->labels[direction] ? style->labels[direction] : reading_label(arena, reading);
    style->limits[direction].least *= reading.factor;
    style->limits[direction].most *= reading.factor;
}

/* What several outputs have in common. Where their units differ, each has its own in the legend. */
static Reading common_measure(Arena *arena, const Plot *plot, Reading *readings) {
    Reading common = *readings;
    bool alike = true, losses = true;
    for (int k = 0; k < plot->output_count; k++) {
        alike &= !strcmp(readings[k].unit, common.unit);
        losses &= find_in_any_case(readings[k].name, "loss") != NULL;
    }
    for (int k = 0; !alike && k < plot->output_count; k++)
        readings[k].name = reading_label(arena, readings[k]);
    if (plot->measure || plot->output_count > 1)
        common.name = plot->measure ? plot->measure : (losses ? "Loss" : (common.money ? "Amount" : "Value"));
    return alike ? common : (Reading){"Value", "", 1};
}

/* A fit to logarithms has the same intercept as the tables only in their unit. */
static Reading fitted(const Wording *wording, const Shown *shown, const char *name, double largest) {
    const Plot *plot = &shown->plot;
    return fit_unit(wording->arena, reading_in(wording, plot, name),
                    plot->kind == PLOT_SCATTER && plot->logarithmic ? 0 : largest);
}

static Reading output_reading(const Wording *wording, const Shown *shown, const char *name, double largest) {
    const Plot *plot = &shown->plot;
    if (!plot->over)
        return fitted(wording, shown, name, largest);
    return (Reading){
        reading_in(wording, plot, name).name,
        arena_text(wording->arena, "%% of %s", lowered(wording->arena, reading_in(wording, plot, plot->over).name)),
        100};
}

static Field *output_field(const Wording *wording, const Shown *shown, const char *name, Reading reading) {
    Field *field = legible_field(wording, shown, name, reading);
    const Field *over = frame_field(shown->table, shown->plot.over);
    for (int row = 0; field && over && row < shown->table->rows; row++)
        field->values[row] = over->values[row] > 0 ? field->values[row] / over->values[row] : NAN;
    if (field && over)
        field->kind = RATIO;
    return field;
}

/* Returns what they are measured in. */
static Reading add_outputs(const Wording *wording, const Shown *shown, Drawing *drawing) {
    const Plot *plot = &shown->plot;
    const char *compare = plot->roles[ROLE_COMPARE];
    Reading readings[MOST_OUTPUTS] = {{"", "", 1}};
    double largest = plot->kind == PLOT_BARS ? largest_in(shown, compare) : 0;
    for (int k = 0; k < plot->output_count; k++)
        largest = fmax(largest, largest_in(shown, plot->outputs[k]));
    for (int k = 0; k < plot->output_count; k++)
        readings[k] = output_reading(wording, shown, plot->outputs[k], largest);
    const Reading measure = common_measure(wording->arena, plot, readings);
    for (int k = 0; k < plot->output_count; k++)
        drawing->outputs[k] = output_field(wording, shown, plot->outputs[k], readings[k]);
    for (int edge = 0; plot->banded && edge < 2; edge++)
        drawing->band[edge] = legible_field(wording, shown, edge ? "q95" : "q05", *readings);
    if (compare && plot->kind == PLOT_BARS)
        drawing->roles[ROLE_COMPARE] =
            output_field(wording, shown, compare, output_reading(wording, shown, compare, largest));
    else if (compare)
        drawing->roles[ROLE_COMPARE] = legible_field(wording, shown, compare, fitted(wording, shown, compare, 0));
    for (int k = 0; k < drawing->style.contour_count; k++)
        drawing->style.contours[k] *= measure.factor;
    return measure;
}

/* On a map of an output that the run's findings set aside at some points; otherwise NULL. */
static const Field *set_aside_in(const Wording *wording, const Shown *shown) {
    const json_t *rule = json_object_get(json_object_get(wording->manifest, "findings"), "set_aside");
    const Field *column = frame_field(shown->source, json_text_at(rule, "column"));
    if (!column || !is_map(&shown->plot) || !json_has_text(json_object_get(rule, "outputs"), *shown->plot.outputs))
        return NULL;
    Field *flags = MAKE(wording->arena, Field, json_text_at(rule, "why"), "", FLAG,
                        .values = NEW(wording->arena, double, shown->table->rows));
    for (int row = 0; row < shown->table->rows; row++)
        flags->values[row] = column->values[shown->rows[row]] <= json_number_at(rule, "most");
    return sum_of(flags->values, shown->table->rows) > 0 ? flags : NULL;
}

static const char *usual_title(Arena *arena, const Shown *shown, const Drawing *drawing) {
    const Plot *plot = &shown->plot;
    const char *help = frame_field(shown->table, plot->outputs[0])->help;
    Names names = {0};
    for (int k = 0; k < plot->output_count; k++)
        names_add(arena, &names, lowered(arena, drawing->outputs[k]->name));
    return raised(arena, help && plot->output_count == 1 ? help : phrases_joined(arena, &names));
}

Drawing *drawing_of(const Wording *wording, const Shown *shown) {
    Arena *arena = wording->arena;
    const Plot *plot = &shown->plot;
    Drawing *drawing = MAKE(arena, Drawing, plot, *plot->style, .rows = shown->table->rows);
    ShownScale scales[DIRECTIONS] = {{0}};
    /* A difference has neither the range nor the marks of what it is a difference of. */
    const bool plain = !plot->over && strcmp(plot->table, "differences") != 0;
    scales[output_direction(plot)] = (ShownScale){plain ? *plot->outputs : "", add_outputs(wording, shown, drawing)};
    for (int role = 0; role < ROLES; role++) {
        const char *name = plot->roles[role];
        if (!name || role == ROLE_COMPARE)
            continue;
        const Reading reading = fitted(wording, shown, name, largest_in(shown, name));
        Field *field = legible_field(wording, shown, name, reading);
        drawing->roles[role] = field;
        if (field && role == ROLE_X && plot->kind == PLOT_BARS)
            label_in_order(arena, field, drawing->rows);
        else if ((role == ROLE_X && output_direction(plot) != ACROSS) || (role == ROLE_Y && is_map(plot)))
            scales[role == ROLE_X ? ACROSS : UP] = (ShownScale){name, reading};
    }
    for (int direction = 0; direction < DIRECTIONS; direction++)
        if (scales[direction].column)
            set_scale(wording, &drawing->style, direction, scales[direction]);
    drawing->marks = marks_of(wording, shown, scales);
    drawing->set_aside = set_aside_in(wording, shown);
    drawing->has_spikes = plain && model_guide(wording->model, *plot->outputs).has_spikes;
    if (!drawing->style.title)
        drawing->style.title = plot->title ? plot->title : usual_title(arena, shown, drawing);
    return drawing;
}
