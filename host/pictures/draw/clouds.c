/* Figures of many like rows, such as draws or banks: scatter plots and densities. */
#include "host/core/maths/statistics.h"
#include "host/pictures/draw/figure.h"

enum { MOST_DOTS = 3000, TREND_BINS = 20, DENSITY_BINS = 60 };

/* A panel's rows where both variables can be shown, as shares of their scales. */
typedef struct {
    double *x, *y;
    int count;
} Cloud;

static Cloud cloud_of(Scope *scope, const Figure *figure, int panel) {
    Cloud cloud = {NEW(scope, double, figure->row_count), NEW(scope, double, figure->row_count), 0};
    for (int k = 0; k < figure->row_count; k++) {
        cloud.x[cloud.count] = scale_share(&figure->x_scale, row_value(figure, figure->x, k));
        cloud.y[cloud.count] = scale_share(&figure->y_scale, row_value(figure, figure->outputs[0], k));
        cloud.count += in_panel(figure, k, panel) && isfinite(cloud.x[cloud.count] + cloud.y[cloud.count]);
    }
    return cloud;
}

static Scale scale_of(const Figure *figure, const Field *field) {
    Scale scale = empty_scale(figure->plot->logarithmic, field->kind >= COUNT);
    for (int k = 0; k < figure->row_count; k++)
        scale_include(&scale, row_value(figure, field, k));
    scale_settle(&scale, 0.04);
    return scale;
}

static bool is_crowded(const Figure *figure) {
    return figure->row_count > 500 * figure->levels[ROLE_PANELS].count;
}

static void prepare_scatter(Figure *figure) {
    figure->x_scale = scale_of(figure, figure->x);
    figure->y_scale = scale_of(figure, figure->outputs[0]);
    add_legend(figure, (LegendEntry){is_crowded(figure) ? "mean in each twentieth of the points" : "least-squares fit",
                                     series_colour(1), .is_line = true});
    if (figure->row_count > MOST_DOTS * figure->levels[ROLE_PANELS].count)
        figure->remark = scope_text(figure->scope, "the dots are the first %d points", MOST_DOTS);
}

static void line_through(const Canvas *canvas, Box box, double x, double y) {
    cairo_line_to(canvas->cairo, box.left + box.width * x, box.top + box.height * (1 - y));
}

static void draw_binned_means(const Canvas *canvas, const Cloud *cloud, Box box) {
    const int *order = falling_order(canvas->scope, cloud->x, cloud->count);
    for (int bin = 0; bin < TREND_BINS && cloud->count >= TREND_BINS; bin++) {
        const int first = bin * cloud->count / TREND_BINS, last = (bin + 1) * cloud->count / TREND_BINS;
        double x = 0, y = 0;
        for (int k = first; k < last; k++) {
            x += cloud->x[order[k]] / (last - first);
            y += cloud->y[order[k]] / (last - first);
        }
        line_through(canvas, box, x, y);
    }
    stroke_path(canvas, series_colour(1), 1.4);
}

/* Returns what to say of it. */
static const char *draw_fit(const Canvas *canvas, const Figure *figure, const Cloud *cloud, Box box) {
    const double fit = pearson(cloud->x, cloud->y, cloud->count);
    const double mean_x = sum_of(cloud->x, cloud->count) / cloud->count,
                 mean_y = sum_of(cloud->y, cloud->count) / cloud->count;
    double xx = 0, xy = 0;
    if (isnan(fit))
        return "no fit";
    for (int k = 0; k < cloud->count; k++) {
        xx += (cloud->x[k] - mean_x) * (cloud->x[k] - mean_x);
        xy += (cloud->x[k] - mean_x) * (cloud->y[k] - mean_y);
    }
    cairo_save(canvas->cairo);
    cairo_rectangle(canvas->cairo, box.left, box.top, box.width, box.height);
    cairo_clip(canvas->cairo);
    for (int end = 0; end < 2; end++)
        line_through(canvas, box, end, mean_y + xy / xx * (end - mean_x));
    stroke_path(canvas, series_colour(1), 1.2);
    cairo_restore(canvas->cairo);
    const double slope =
        xy / xx * (figure->y_scale.most - figure->y_scale.least) / (figure->x_scale.most - figure->x_scale.least);
    return scope_text(canvas->scope, "slope %.3g, R² %.2f, n %d", slope, fit * fit, cloud->count);
}

/* A line of figures above the axes, where it hides no data. */
static void put_caption(const Canvas *canvas, Box box, const char *text) {
    draw_text(canvas, box.left + box.width - 6, box.top + 1, (TextStyle){TICK_SIZE, 1, 0, box.width - 6, .faint = true},
              text);
}

static Box below_caption(Box box) {
    return (Box){box.left, box.top + 10, box.width, box.height - 10};
}

static void draw_scatter(const Canvas *canvas, const Figure *figure, int panel, Box box) {
    const Box inside = draw_axes(canvas, figure, below_caption(box), field_label(figure, figure->x),
                                 field_label(figure, figure->outputs[0]), true);
    const Cloud cloud = cloud_of(canvas->scope, figure, panel);
    const Colour colour = series_colour(0);
    const bool crowded = is_crowded(figure);
    cairo_set_source_rgba(canvas->cairo, colour.red, colour.green, colour.blue, crowded ? 0.25 : 0.8);
    for (int k = 0; k < LESSER(cloud.count, MOST_DOTS); k++) {
        cairo_arc(canvas->cairo, inside.left + inside.width * cloud.x[k], inside.top + inside.height * (1 - cloud.y[k]),
                  crowded ? 1.1 : 1.9, 0, 2 * M_PI);
        cairo_fill(canvas->cairo);
    }
    if (!crowded) {
        put_caption(canvas, box, draw_fit(canvas, figure, &cloud, inside));
        return;
    }
    const double correlation = spearman(canvas->scope, cloud.x, cloud.y, cloud.count);
    draw_binned_means(canvas, &cloud, inside);
    put_caption(canvas, box,
                isnan(correlation)
                    ? "no rank correlation"
                    : scope_text(canvas->scope, "rank correlation %.3f, n %d", correlation, cloud.count));
}

const PanelKind scatter_panels = {prepare_scatter, draw_scatter};

/* A histogram, because outcomes pile up at zero and at cliffs, which smoothing would hide. Returns the sorted values.
 */
static double *fill_histogram(Scope *scope, const Figure *figure, int panel, double *density, int *count) {
    double *values = NEW(scope, double, figure->row_count);
    *count = 0;
    for (int k = 0; k < figure->row_count; k++) {
        values[*count] = row_value(figure, figure->outputs[0], k);
        *count += in_panel(figure, k, panel) && isfinite(scale_share(&figure->x_scale, values[*count]));
    }
    for (int k = 0; k < *count; k++) {
        const int bin = (int)(scale_share(&figure->x_scale, values[k]) * DENSITY_BINS);
        density[LESSER(bin, DENSITY_BINS - 1)] +=
            DENSITY_BINS / (figure->x_scale.most - figure->x_scale.least) / *count;
    }
    sort_numbers(values, (size_t)*count);
    return values;
}

static void prepare_density(Figure *figure) {
    figure->x_scale = scale_of(figure, figure->outputs[0]);
    figure->y_scale = empty_scale(false, false);
    for (int panel = 0, count; panel < figure->levels[ROLE_PANELS].count; panel++) {
        double density[DENSITY_BINS + 1] = {0};
        fill_histogram(figure->scope, figure, panel, density, &count);
        for (int bin = 0; bin <= DENSITY_BINS; bin++)
            scale_include(&figure->y_scale, density[bin]);
    }
    scale_settle(&figure->y_scale, 0.04);
    add_legend(figure, (LegendEntry){"mean", series_colour(1), 0, true});
    add_legend(figure, (LegendEntry){"5% and 95% quantiles", series_colour(1), 1, true});
}

static void draw_density(const Canvas *canvas, const Figure *figure, int panel, Box box) {
    const Box inside =
        draw_axes(canvas, figure, below_caption(box), field_label(figure, figure->outputs[0]), "density", true);
    double density[DENSITY_BINS] = {0};
    int count;
    const double *values = fill_histogram(canvas->scope, figure, panel, density, &count),
                 width = inside.width / DENSITY_BINS;
    const double marks[] = {sum_of(values, count) / count, quantile(values, (size_t)count, 0.05),
                            quantile(values, (size_t)count, 0.95)};
    for (int bin = 0; bin < DENSITY_BINS; bin++) {
        const double top = box_y(inside, &figure->y_scale, density[bin]);
        fill_box(canvas, (Box){inside.left + bin * width, top, 0.92 * width, inside.top + inside.height - top},
                 series_colour(0));
    }
    for (int k = 0; count && k < LENGTH(marks); k++) {
        const double x = box_x(inside, &figure->x_scale, marks[k]);
        set_dashes(canvas, k > 0);
        draw_line(canvas, x, inside.top, x, inside.top + inside.height, series_colour(1), 1);
    }
    set_dashes(canvas, 0);
    put_caption(canvas, box,
                count ? scope_text(canvas->scope, "mean %s, n %d", short_number(canvas->scope, marks[0]), count)
                      : "undefined at every draw");
}

const PanelKind density_panels = {prepare_density, draw_density};
