/* From which corner a surface is seen best. */
#include "host/pictures/draw/figure.h"

/* The first lies as a heatmap does, and stays unless another hides this much less of the surface. */
static const double turns[] = {40, 130, 220, 310}, WORTH_A_TURN = 0.02;

/* Whether something rises above the line of sight, which runs along the floor's diagonal towards the reader. */
static bool is_hidden(const double *heights, int columns, int rows, int x, int y, double turn, double tilt) {
    const double across = -sin(turn * M_PI / 180), along = -cos(turn * M_PI / 180), step = 1.0 / GREATER(columns, rows);
    const double own = heights[y * columns + x], rise = tan(tilt * M_PI / 180) / SURFACE_HEIGHT;
    for (int k = 1;; k++) {
        const long column = lround(x + k * step * across * (columns - 1)),
                   row = lround(y + k * step * along * (rows - 1));
        if (column < 0 || column >= columns || row < 0 || row >= rows || own + k * step * rise > 1)
            return false;
        if (heights[row * columns + column] > own + k * step * rise)
            return true;
    }
}

static double hidden_share(const Figure *figure, double turn) {
    const int columns = figure->levels[ROLE_X].count, rows = figure->levels[ROLE_Y].count;
    double hidden = 0;
    for (int panel = 0; panel < figure->levels[ROLE_PANELS].count; panel++) {
        double *heights = kept_values(figure, panel);
        for (int k = 0; k < columns * rows; k++)
            heights[k] = isnan(heights[k]) ? NAN : fmin(scale_share(&figure->output_scales[panel], heights[k]), 1);
        for (int k = 0; k < columns * rows; k++)
            hidden += isfinite(heights[k]) &&
                      is_hidden(heights, columns, rows, k % columns, k / columns, turn, figure->style->tilt);
    }
    return hidden / figure->rows;
}

double clearest_turn(const Figure *figure) {
    double best = turns[0], least = hidden_share(figure, best) - WORTH_A_TURN;
    for (int k = 1; k < LENGTH(turns) && least > 0; k++) {
        const double hidden = hidden_share(figure, turns[k]);
        best = hidden < least ? turns[k] : best;
        least = fmin(least, hidden);
    }
    return best;
}
