#include "host/pictures/draw/figure.h"

static const double MARGIN = 4, PANEL_GAP = 10, BAR_GAP = 5, BAR_WIDTH = 7, KEY_WIDTH = 20;
/* Of a journal's page, 23 cm. Panels shrink to fit it, as far as they can. */
static const double USUAL_MOST_HEIGHT = 652;

enum { MOST_STEPS_BANDED = 64 };

static void draw_key(const Canvas *canvas, const LegendEntry *entry, double x, double y) {
    const Box swatch = {x, y - 3, KEY_WIDTH - 4, 6};
    if (entry->kind == KEY_BOX)
        fill_patterned(canvas, swatch, entry->colour, entry->pattern);
    if (entry->kind == KEY_HATCHED)
        hatch_box(canvas, swatch);
    if (entry->kind < KEY_LINE)
        return;
    set_dashes(canvas, entry->pattern);
    draw_line(canvas, x, y, x + swatch.width, y, entry->colour, 1.2);
    set_dashes(canvas, 0);
    if (entry->kind == KEY_MARKED_LINE)
        draw_marker(canvas, x + swatch.width / 2, y, entry->colour, entry->marker);
}

/* Returns where it ends. */
static double draw_heading(const Canvas *canvas, const Figure *figure) {
    const double room = figure->width - 2 * MARGIN;
    const TextStyle style = {SMALL, .most_width = room - KEY_WIDTH};
    const Box title =
        draw_text(canvas, MARGIN, MARGIN, (TextStyle){LARGE, .most_width = room, .bold = true}, figure->style->title);
    double x = MARGIN, y = title.top + title.height + 3, row_height = 0;
    for (const LegendEntry *entry = figure->legend; entry < figure->legend + figure->legend_count; entry++) {
        const Box text = text_box(canvas, style, entry->text);
        if (x > MARGIN && x + KEY_WIDTH + text.width > MARGIN + room) {
            x = MARGIN;
            y += row_height;
            row_height = 0;
        }
        draw_key(canvas, entry, x, y + line_height(canvas, SMALL) / 2);
        draw_text(canvas, x + KEY_WIDTH, y, style, entry->text);
        x += KEY_WIDTH + text.width + 9;
        row_height = fmax(row_height, text.height + 2);
    }
    return y + row_height + 2;
}

static TextStyle caption_style(const Figure *figure) {
    return (TextStyle){SMALL, .most_width = figure->width - 2 * MARGIN, .faint = true};
}

static TextStyle title_style(const Page *page) {
    return (TextStyle){USUAL, 0.5, 1, page->first.width + PANEL_GAP - 3, .bold = true};
}

/* The label below is centred on the panels, so it has twice the room from there to the nearer edge. */
static TextStyle label_style(const Page *page, int direction) {
    const double middle = page->all.left + page->all.width / 2;
    if (direction == ACROSS)
        return (TextStyle){USUAL, 0.5, 0, 2 * (fmin(middle, page->width - middle) - MARGIN)};
    return (TextStyle){USUAL, 0.5, direction == COLOUR, page->all.height > 0 ? page->all.height : 0, .upright = true};
}

static double label_room(const Canvas *ruler, const Figure *figure, const Page *page, int direction) {
    const Box box = text_box(ruler, label_style(page, direction), figure->labels[direction]);
    return *figure->labels[direction] ? (direction == ACROSS ? box.height : box.width) + 1 : 0;
}

static void divide_width(const Canvas *ruler, const Figure *figure, Page *page) {
    const int panels = figure->levels[ROLE_PANELS].count;
    const bool own_bars = figure->colour_bar && figure->separate;
    const double left = MARGIN + label_room(ruler, figure, page, UP) + figure->left;
    const double right = MARGIN + (figure->colour_bar ? page->bar_room + label_room(ruler, figure, page, COLOUR) : 3);
    const double between =
        PANEL_GAP + (figure->left_everywhere ? figure->left - 4 : 0) + (own_bars ? page->bar_room - 5 : 0);
    page->all.left = page->first.left = left;
    page->all.width = fmax(page->width - left - right, 20);
    page->columns = panels == 4 ? 2 : LESSER(panels, panels > 9 ? 4 : 3);
    while (page->columns > 1 && (page->all.width + between) / page->columns - between < figure->narrowest)
        page->columns--;
    page->rows = (panels + page->columns - 1) / page->columns;
    page->column_step = (page->all.width + between) / page->columns;
    page->first.width = page->column_step - between;
}

static void divide_height(const Canvas *ruler, const Figure *figure, Page *page, double top) {
    double above = 0;
    for (int panel = 0; panel < figure->levels[ROLE_PANELS].count; panel++)
        above = fmax(above, text_box(ruler, title_style(page), level_title(figure, ROLE_PANELS, panel)).height);
    above += figure->above + 5;
    const double foot = label_room(ruler, figure, page, ACROSS) +
                        text_box(ruler, caption_style(figure), figure->caption).height + 4 + MARGIN;
    const double asked = figure->style->height * 72 / 2.54;
    const double fitting = ((asked > 0 ? asked : USUAL_MOST_HEIGHT) - top - foot) / page->rows - above - figure->below;
    page->too_low = asked > 0 && fitting < figure->least_height;
    page->first.height =
        fmax(asked > 0 ? fitting : fmin(fitting, figure->shape * page->first.width), figure->least_height);
    page->row_step = above + page->first.height + figure->below;
    page->all.top = page->first.top = top + above;
    page->all.height = (page->rows - 1) * page->row_step + page->first.height;
    page->height = top + page->rows * page->row_step + foot;
}

Page lay_out(const Canvas *ruler, const Figure *figure) {
    const double top = draw_heading(ruler, figure);
    Page page = {figure->width};
    for (int panel = 0; figure->colour_bar && panel < (figure->separate ? figure->levels[ROLE_PANELS].count : 1);
         panel++)
        page.bar_room = fmax(page.bar_room, BAR_GAP + BAR_WIDTH + y_ticks_width(ruler, &figure->output_scales[panel]));
    /* An upright label that wraps narrows the panels, which lowers them, which may wrap it again. */
    for (int pass = 0; pass < 3; pass++) {
        divide_width(ruler, figure, &page);
        divide_height(ruler, figure, &page, top);
    }
    return page;
}

static void add_stop(cairo_pattern_t *ramp, const Figure *figure, double place, double share) {
    const Colour colour = scale_colour(figure->style->colours, share);
    cairo_pattern_add_color_stop_rgb(ramp, place, colour.red, colour.green, colour.blue);
}

static void draw_colour_bar(const Canvas *canvas, const Figure *figure, const Scale *scale, Box beside) {
    const double height = fmin(beside.height, 200);
    const Box bar = {beside.left + beside.width + BAR_GAP, beside.top + (beside.height - height) / 2, BAR_WIDTH,
                     height};
    const double mark = box_y(bar, scale, figure->marks->at[COLOUR]);
    const int steps = figure->in_steps ? (int)LESSER(scale->most - scale->least, MOST_STEPS_BANDED + 1) : 0;
    cairo_pattern_t *ramp = cairo_pattern_create_linear(0, bar.top + bar.height, 0, bar.top);
    for (int stop = 0; stop < 2 * steps && steps <= MOST_STEPS_BANDED; stop++)
        add_stop(ramp, figure, ceil(stop / 2.0) / steps, (floor(stop / 2.0) + 0.5) / steps);
    for (int stop = 0; stop <= 10 && (!steps || steps > MOST_STEPS_BANDED); stop++)
        add_stop(ramp, figure, stop / 10.0, stop / 10.0);
    cairo_set_source(canvas->cairo, ramp);
    cairo_pattern_destroy(ramp);
    cairo_rectangle(canvas->cairo, bar.left, bar.top, bar.width, bar.height);
    cairo_fill(canvas->cairo);
    if (mark >= bar.top - 0.1 && mark <= bar.top + bar.height + 0.1)
        draw_dashed(canvas, bar.left - 3, mark, bar.left + bar.width, mark);
    draw_y_ticks(canvas, bar, scale, TICKS_RIGHT, false);
}

static Panel panel_at(const Figure *figure, const Page *page, int number) {
    const int row = number / page->columns, column = number % page->columns;
    return (Panel){number,
                   {page->first.left + column * page->column_step, page->first.top + row * page->row_step,
                    page->first.width, page->first.height},
                   !column || figure->left_everywhere};
}

static void draw_labels(const Canvas *canvas, const Figure *figure, const Page *page) {
    const double middle = page->all.top + page->all.height / 2,
                 bottom = page->all.top + page->all.height + figure->below;
    draw_text(canvas, page->all.left + page->all.width / 2, bottom, label_style(page, ACROSS), figure->labels[ACROSS]);
    draw_text(canvas, MARGIN, middle, label_style(page, UP), figure->labels[UP]);
    if (figure->colour_bar)
        draw_text(canvas, page->width - MARGIN, middle, label_style(page, COLOUR), figure->labels[COLOUR]);
    draw_text(canvas, MARGIN, bottom + label_room(canvas, figure, page, ACROSS) + 4, caption_style(figure),
              figure->caption);
}

/* Texts that must be there come first. Ticks and other marks then take the places that are free. */
void draw_page(const Canvas *canvas, const Figure *figure, const PanelKind *kind, const Page *page) {
    const int panels = figure->levels[ROLE_PANELS].count;
    fill_box(canvas, (Box){0, 0, page->width + 1, page->height + 1}, WHITE);
    draw_heading(canvas, figure);
    draw_labels(canvas, figure, page);
    for (int number = 0; number < panels; number++) {
        const Box box = panel_at(figure, page, number).box;
        draw_text(canvas, box.left + box.width / 2, box.top - figure->above - 2, title_style(page),
                  level_title(figure, ROLE_PANELS, number));
    }
    for (int number = 0; number < panels; number++) {
        const Panel panel = panel_at(figure, page, number);
        kind->draw(canvas, figure, panel);
        if (figure->colour_bar && figure->separate)
            draw_colour_bar(canvas, figure, &figure->output_scales[number], panel.box);
    }
    if (figure->colour_bar && !figure->separate)
        draw_colour_bar(canvas, figure, figure->output_scales, page->all);
}
