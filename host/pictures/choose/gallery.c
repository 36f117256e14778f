#include "host/pictures/choose/gallery.h"

#include "host/pictures/choose/shown.h"

enum {
    MOST_DRAWN = 30000,
    MOST_CELLS_DRAWN = 200000,
    MOST_EXPLORED = 750000,
    MOST_EXPLORED_WHOLE = 2000000,
    MOST_EXPLORED_OF_LARGE_GRID = 400000, /* most of what comes back from a card under --format none */
    MOST_STEPS_EXPLORED = 300
};

static int steps_shown(const Plot *plot, const Axis *axis, int panels) {
    const int role = role_of(plot, axis->name), side = (int)sqrt((double)MOST_CELLS_DRAWN / panels);
    if (role == ROLE_PANELS || role == ROLE_SERIES)
        return role == ROLE_PANELS ? MOST_PANELS : MOST_SERIES;
    if (role < 0) {
        const bool cloud = plot->kind == PLOT_DENSITY || plot->kind == PLOT_SCATTER;
        const bool each_a_dot =
            axis->slot == PARAM_DRAW || (plot->kind == PLOT_DENSITY && axis->unordered && !axis->labels) ||
            (axis->slot == PARAM_SCENARIO &&
             (!strcmp(plot->table, "ranking") || (plot->roles[ROLE_X] && is_by_scenario(plot->roles[ROLE_X]))));
        if (axis->slot == PARAM_POINT && !tree_get(plot->at, axis->name))
            return MOST_DRAWN / (cloud ? 1 + panels / 4 : 15);
        return cloud && each_a_dot && !tree_get(plot->at, axis->name) ? MOST_DRAWN * 4 / GREATER(panels, 4) : 1;
    }
    if (plot->kind == PLOT_SURFACE || plot->kind == PLOT_HEATMAP)
        return plot->kind == PLOT_SURFACE ? 45 : side;
    return plot->kind == PLOT_BARS ? MOST_CELLS_DRAWN / panels / MOST_SERIES : 2000;
}

/* The step that `at` names, or is nearest to. Without it, the first label or the middle number. */
static int step_held(Arena *arena, const Plot *plot, const Axis *axis) {
    const Node *node = tree_get(plot->at, axis->name);
    int best = axis->labels || axis->slot == PARAM_DRAW ? 0 : axis->count / 2;
    const double wanted = node && !axis->labels ? tree_number(node, axis->name) : NAN;
    for (int step = 0; node && step < axis->count; step++)
        if (axis->labels ? !strcmp(axis->labels[step], node->text)
                         : fabs(axis->values[step] - wanted) < fabs(axis->values[best] - wanted))
            best = step;
    if (node && axis->labels && strcmp(axis->labels[best], node->text) != 0)
        warn("%s: the grid has no %s '%s', so the figure shows %s", node->place, axis->name, node->text,
             axis_text(arena, axis, best));
    return best;
}

static Slice slice_for(Arena *arena, const Plot *plot, const Grid *grid) {
    const int panel_axis = plot->roles[ROLE_PANELS] ? grid_axis(grid, plot->roles[ROLE_PANELS]) : -1;
    const int panels = panel_axis < 0 ? 1 : LESSER(grid->axes[panel_axis].count, MOST_PANELS);
    Slice slice = {{0}, {0}};
    for (int a = 0; a < grid->axis_count; a++) {
        const bool drawn_too =
            grid->axes[a].slot == PARAM_DRAW && grid->listed_count && role_of(plot, grid->axes[a].name) < 0;
        slice.most[a] = LESSER(drawn_too ? 8 : steps_shown(plot, &grid->axes[a], panels), grid->axes[a].count);
        if (plot->at_worst || (!strcmp(plot->table, "frontier") && !strcmp(*plot->outputs, grid->axes[a].name)))
            slice.most[a] = ANY_VALUE;
        slice.step[a] = slice.most[a] == 1 ? step_held(arena, plot, &grid->axes[a]) : 0;
    }
    return slice;
}

/* Takes steps off the longest axes until the cube has at most so many values. */
static Slice cube_within(const Grid *grid, double most_values) {
    Slice slice = {{0}, {0}};
    for (int a = 0; a < grid->axis_count; a++)
        slice.most[a] = LESSER(grid->axes[a].count, MOST_STEPS_EXPLORED);
    for (;;) {
        double values = grid->column_count + 1;
        int longest = 0;
        for (int a = 0; a < grid->axis_count; a++) {
            values *= slice.most[a];
            longest = slice.most[a] > slice.most[longest] ? a : longest;
        }
        if (values <= most_values)
            return slice;
        slice.most[longest]--;
    }
}

Slice thinned_slice(const Grid *grid) {
    return cube_within(grid, MOST_EXPLORED);
}

/* A grid that is not much larger is kept whole, because repeated values take no room in the page. */
static Slice explored_slice(const Grid *grid) {
    const Slice whole = cube_within(grid, MOST_EXPLORED_WHOLE);
    return slice_points(&whole, grid) == grid->points ? whole : cube_within(grid, MOST_EXPLORED_OF_LARGE_GRID);
}

Gallery gallery_of(Arena *arena, const StoredRun *run) {
    Gallery gallery = {plots_for(arena, run)};
    const int count = gallery.plots.count;
    gallery.slices = NEW(arena, Slice, count + 1);
    for (int k = 0; k < count; k++)
        gallery.slices[k] = slice_for(arena, &gallery.plots.items[k], &run->grid);
    gallery.slices[count] = explored_slice(&run->grid);
    gallery.excerpt = excerpt_of(arena, &run->grid, gallery.slices, run->grid.points ? count + 1 : 0);
    return gallery;
}
