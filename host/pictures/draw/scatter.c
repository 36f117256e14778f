/* Scatter plots with their fit. A few dots get their outliers named; many get contours and marginal densities. */
#include "host/core/maths/statistics.h"
#include "host/pictures/draw/figure.h"

enum { CROWD = 500, MOST_DOTS = 3000, MOST_NAMED = 5, BINS = 40 };
static const double MARGIN_DEPTH = 12;

/* A panel's rows where both variables can be shown, as shares of their scales, and the line through them. */
typedef struct {
    double *x, *y;
    int *rows, count;
    double slope, intercept, correlation;
} Cloud;

static Cloud cloud_of(const Figure *figure, int panel) {
    Arena *arena = figure->arena;
    Cloud cloud = {NEW(arena, double, figure->rows), NEW(arena, double, figure->rows), NEW(arena, int, figure->rows)};
    for (int row = 0; row < figure->rows; row++) {
        cloud.x[cloud.count] = scale_share(&figure->x_scale, figure->roles[ROLE_X]->values[row]);
        cloud.y[cloud.count] = scale_share(&figure->output_scales[panel], figure->outputs[0]->values[row]);
        cloud.rows[cloud.count] = row;
        cloud.count += panel_of(figure, row) == panel && isfinite(cloud.x[cloud.count] + cloud.y[cloud.count]);
    }
    const double mean_x = sum_of(cloud.x, cloud.count) / cloud.count,
                 mean_y = sum_of(cloud.y, cloud.count) / cloud.count;
    double xx = 0, xy = 0;
    for (int k = 0; k < cloud.count; k++) {
        xx += (cloud.x[k] - mean_x) * (cloud.x[k] - mean_x);
        xy += (cloud.x[k] - mean_x) * (cloud.y[k] - mean_y);
    }
    cloud.slope = xy / xx;
    cloud.intercept = mean_y - cloud.slope * mean_x;
    cloud.correlation = pearson(cloud.x, cloud.y, cloud.count);
    return cloud;
}

static bool is_crowded(const Figure *figure) {
    return figure->rows > CROWD * figure->levels[ROLE_PANELS].count;
}

static void prepare(const Canvas *ruler, Figure *figure) {
    const Field *x = figure->roles[ROLE_X];
    const int panels = figure->levels[ROLE_PANELS].count;
    figure->x_scale = empty_scale(figure->plot->logarithmic, x->kind >= COUNT);
    for (int row = 0; row < figure->rows; row++) {
        scale_include(&figure->x_scale, x->values[row]);
        scale_include(&figure->output_scales[panel_of(figure, row)], figure->outputs[0]->values[row]);
    }
    scale_settle(&figure->x_scale, 0.04, figure->style->limits[ACROSS]);
    /* The diagonal should be in sight. */
    for (int panel = 0; figure->marks->diagonal && panel < panels; panel++)
        scale_include(&figure->output_scales[panel], scale_value(&figure->x_scale, 0.5));
    settle_outputs(figure, 0.04);
    make_room_for_axes(ruler, figure, figure->output_scales, figure->separate ? panels : 1);
    figure->above = 2 * line_height(ruler, SMALL) + 3;
    figure->narrowest = 20 * figure->style->font_size;
    figure->shape = 0.8;
    add_legend(figure, (LegendEntry){figure->plot->logarithmic ? "Least-squares fit, of the logarithms to base 10"
                                                               : "Least-squares fit",
                                     series_colour(4), KEY_LINE});
    if (is_crowded(figure))
        add_remark(figure, "The contours and the margins show the density of the points.");
    if (figure->rows > MOST_DOTS * panels)
        add_remark(figure, arena_text(figure->arena, "The dots are the first %d of them.", MOST_DOTS));
}

static double page_x(Box box, double share) {
    return box.left + box.width * share;
}

static double page_y(Box box, double share) {
    return box.top + box.height * (1 - share);
}

/* Above the axes, where it hides no data. */
static void state_fit(const Canvas *canvas, const Figure *figure, const Cloud *cloud, Panel panel) {
    Arena *arena = canvas->arena;
    const Scale *across = &figure->x_scale, *up = &figure->output_scales[panel.number];
    const double slope = cloud->slope * (up->most - up->least) / (across->most - across->least);
    const double intercept = up->least + cloud->intercept * (up->most - up->least) - slope * across->least;
    const double right = panel.box.left + panel.box.width, bottom = panel.box.top - 2;
    const TextStyle style = {SMALL, 1, 1, .faint = true};
    if (isnan(cloud->correlation)) {
        draw_text(canvas, right, bottom, style, "No fit");
        return;
    }
    const Box second =
        draw_text(canvas, right, bottom, style,
                  arena_text(arena, "R² %.2f, rank correlation %s, n = %s", pow(cloud->correlation, 2),
                             short_number(arena, round(100 * spearman(arena, cloud->x, cloud->y, cloud->count)) / 100),
                             short_number(arena, cloud->count)));
    draw_text(canvas, right, second.top - 0.5, style,
              arena_text(arena, "Slope %s, intercept %s", short_number(arena, slope), short_number(arena, intercept)));
}

static bool hides_data(const Cloud *cloud, Box box, Box label) {
    const double enters = page_y(box, cloud->intercept + cloud->slope * (label.left - box.left) / box.width),
                 leaves = enters - cloud->slope * label.width * box.height / box.width;
    if (fmax(enters, leaves) > label.top && fmin(enters, leaves) < label.top + label.height)
        return true;
    for (int k = 0; k < cloud->count; k++)
        if (is_inside((Box){page_x(box, cloud->x[k]), page_y(box, cloud->y[k]), 0, 0},
                      (Box){label.left - 1.5, label.top - 1, label.width + 3, label.height + 2}))
            return true;
    return false;
}

/* At the nearest free place around the dot, with a line to it. */
static void name_dot(const Canvas *canvas, const Cloud *cloud, Box box, int dot, const char *name) {
    const double x = page_x(box, cloud->x[dot]), y = page_y(box, cloud->y[dot]);
    for (int place = 0; place < 32; place++) {
        const int ring = place / 8;
        const double reach = 5 + 9 * ring, right = round(cos(place * M_PI_4)), down = round(sin(place * M_PI_4));
        const TextStyle style = {SMALL, (1 - right) / 2, (1 - down) / 2, 0.55 * box.width};
        Box label = text_box(canvas, style, name);
        label.left += x + reach * right;
        label.top += y + reach * down;
        if (!is_inside(label, box) || hides_data(cloud, box, label) ||
            !try_text(canvas, x + reach * right, y + reach * down, style, name))
            continue;
        draw_line(canvas, x, y, x + (reach - 1) * right, y + (reach - 1) * down, INK, 0.35);
        return;
    }
}

/* Those over two standard deviations from the line or from the mean of x, and at least the furthest. */
static void name_outliers(const Canvas *canvas, const Field *names, const Cloud *cloud, Box box) {
    const double mean_x = sum_of(cloud->x, cloud->count) / cloud->count;
    double *oddity = NEW(canvas->arena, double, cloud->count), off_line = 0, off_mean = 0;
    for (int k = 0; k < cloud->count; k++) {
        oddity[k] = cloud->y[k] - cloud->intercept - cloud->slope * cloud->x[k];
        off_line += oddity[k] * oddity[k] / cloud->count;
        off_mean += pow(cloud->x[k] - mean_x, 2) / cloud->count;
    }
    for (int k = 0; k < cloud->count; k++)
        oddity[k] = fmax(fabs(oddity[k]) / sqrt(off_line + 1e-18), fabs(cloud->x[k] - mean_x) / sqrt(off_mean));
    const int *order = falling_order(canvas->arena, oddity, cloud->count);
    for (int k = 0; k < LESSER(cloud->count, MOST_NAMED) && (!k || oddity[order[k]] > 2); k++)
        name_dot(canvas, cloud, box, order[k], names->labels.items[(int)names->values[cloud->rows[order[k]]]]);
}

/* The shares of the two scales that the dots span. A density is kept within them, since beyond may lie what cannot be.
 */
static Box range_of(const Cloud *cloud) {
    double least[] = {1, 1}, most[] = {0, 0};
    for (int k = 0; k < 2 * cloud->count; k++) {
        const double share = fmin(fmax((k % 2 ? cloud->y : cloud->x)[k / 2], 0), 1);
        least[k % 2] = fmin(least[k % 2], share);
        most[k % 2] = fmax(most[k % 2], share);
    }
    return (Box){least[0], least[1], most[0] - least[0], most[1] - least[1]};
}

/* By bin of y and then of x, smoothed over about a bin and a half. */
static double *density_of(Arena *arena, const Cloud *cloud, Box range) {
    double *density = NEW(arena, double, BINS *BINS), *blurred = NEW(arena, double, BINS *BINS);
    for (int k = 0; k < cloud->count; k++) {
        const double x = (cloud->x[k] - range.left) / range.width, y = (cloud->y[k] - range.top) / range.height;
        if (x >= 0 && x <= 1 && y >= 0 && y <= 1)
            density[LESSER((int)(y * BINS), BINS - 1) * BINS + LESSER((int)(x * BINS), BINS - 1)]++;
    }
    for (int pass = 0; pass < 6; pass++) {
        const double *from = pass % 2 ? blurred : density;
        double *to = pass % 2 ? density : blurred;
        for (int row = 0; row < BINS; row++)
            for (int k = 0; k < BINS; k++)
                to[k * BINS + row] = (from[row * BINS + GREATER(k - 1, 0)] + 2 * from[row * BINS + k] +
                                      from[row * BINS + LESSER(k + 1, BINS - 1)]) /
                                     4;
    }
    return density;
}

static void draw_density(const Canvas *canvas, const Cloud *cloud, Box box) {
    const Box range = range_of(cloud);
    const double *density = density_of(canvas->arena, cloud, range), width = box.width * range.width / BINS,
                 height = box.height * range.height / BINS;
    double x[BINS], y[BINS], across[BINS] = {0}, up[BINS] = {0}, peak = 0, tallest = 0;
    for (int k = 0; k < BINS * BINS; k++) {
        peak = fmax(peak, density[k]);
        tallest = fmax(tallest, fmax(across[k % BINS] += density[k], up[k / BINS] += density[k]));
    }
    for (int k = 0; k < BINS && tallest > 0; k++) {
        x[k] = page_x(box, range.left + range.width * (k + 0.5) / BINS);
        y[k] = page_y(box, range.top + range.height * (k + 0.5) / BINS);
        const double high = (MARGIN_DEPTH - 1) * across[k] / tallest, wide = (MARGIN_DEPTH - 1) * up[k] / tallest;
        fill_box(canvas, (Box){x[k] - width / 2, box.top - high, width, high}, PALE);
        fill_box(canvas, (Box){box.left + box.width, y[k] - height / 2, wide, height}, PALE);
    }
    for (int level = 1; level < 10 && tallest > 0; level += 2) {
        const Contour contour = contour_at(canvas->arena, &(Mesh){density, x, y, BINS, BINS}, peak * level / 10);
        stroke_contour(canvas, &contour, INK);
    }
}

static void draw(const Canvas *canvas, const Figure *figure, Panel panel) {
    const Cloud cloud = cloud_of(figure, panel.number);
    const bool crowded = is_crowded(figure);
    const Colour colour = series_colour(0);
    const double inset = crowded ? MARGIN_DEPTH : 0;
    state_fit(canvas, figure, &cloud, panel);
    const Box box = panel.box =
        (Box){panel.box.left, panel.box.top + inset, panel.box.width - inset, panel.box.height - inset};
    draw_axes(canvas, panel, &figure->x_scale, &figure->output_scales[panel.number], true);
    draw_marks(canvas, figure, box, &figure->x_scale, &figure->output_scales[panel.number]);
    clip_to(canvas, (Box){box.left - 2, box.top - 2, box.width + 4, box.height + 4});
    cairo_set_source_rgba(canvas->cairo, colour.red, colour.green, colour.blue, crowded ? 0.25 : 0.8);
    for (int k = 0; k < LESSER(cloud.count, MOST_DOTS); k++) {
        cairo_arc(canvas->cairo, page_x(box, cloud.x[k]), page_y(box, cloud.y[k]), crowded ? 1 : 1.8, 0, 2 * M_PI);
        cairo_fill(canvas->cairo);
    }
    if (!isnan(cloud.correlation))
        draw_line(canvas, box.left, page_y(box, cloud.intercept), box.left + box.width,
                  page_y(box, cloud.intercept + cloud.slope), series_colour(4), 1.1);
    cairo_restore(canvas->cairo);
    if (crowded)
        draw_density(canvas, &cloud, box);
    if (figure->roles[ROLE_NAMES] && !isnan(cloud.correlation))
        name_outliers(canvas, figure->roles[ROLE_NAMES], &cloud, box);
}

const PanelKind scatter_panels = {prepare, draw};
