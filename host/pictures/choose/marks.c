/* The `marks` key. Each entry is `COLUMN: VALUE`, `COLUMN: OTHER COLUMN` for where the two are equal, or
 * `NAME: {COLUMN: VALUE, COLUMN: VALUE}` for a place. One that does not fit a figure is passed over there. */
#include "host/files/text/cells.h"
#include "host/pictures/choose/shown.h"

static bool is_column(const Node *node) {
    return node && node->kind == NODE_TEXT && isalpha((unsigned char)*node->text);
}

void check_marks(const Node *marks) {
    if (marks && marks->kind != NODE_MAP)
        refuse("%s: marks must be `column: value` pairs", marks->place);
    for (int k = 0; marks && k < marks->count; k++) {
        const Node *item = marks->items[k];
        if (item->kind == NODE_LIST || (item->kind == NODE_MAP && item->count != 2))
            refuse("%s: a mark is a value, a column, or a place such as {recovery: 1, volatility: 0}", item->place);
        for (int axis = 0; item->kind == NODE_MAP && axis < item->count; axis++)
            tree_number(item->items[axis], item->keys[axis]->text);
        if (item->kind == NODE_TEXT && !is_column(item))
            tree_number(item, marks->keys[k]->text);
    }
}

/* The sweep's own mark comes before the model's. NaN for none. */
static double mark_on(const Wording *wording, const Node *marks, const char *name) {
    const Node *given = tree_get(marks, name);
    if (given && given->kind == NODE_TEXT && !is_column(given))
        return tree_number(given, name);
    const double usual = model_guide(wording->model, name).mark;
    return usual != 0 ? usual : NAN;
}

static bool spans(const Field *field, int rows, double value) {
    bool below = false, above = false;
    for (int row = 0; field && row < rows; row++) {
        below |= field->values[row] <= value;
        above |= field->values[row] >= value;
    }
    return below && above;
}

static void add_places(const Node *marks, const ShownScale *scales, Marks *found) {
    for (int k = 0; marks && k < marks->count && found->place_count < MOST_PLACES; k++) {
        const Node *x = tree_get(marks->items[k], scales[ACROSS].column),
                   *y = tree_get(marks->items[k], scales[UP].column);
        if (x && y)
            found->places[found->place_count++] =
                (MarkedPlace){marks->keys[k]->text, tree_number(x, "") * scales[ACROSS].reading.factor,
                              tree_number(y, "") * scales[UP].reading.factor};
    }
}

Marks marks_of(const Wording *wording, const Shown *shown, const ShownScale *scales) {
    Arena *arena = wording->arena;
    const Node *marks = shown->plot.style->marks;
    Marks found = {{NAN, NAN, NAN}};
    Names phrases = {0};
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        const char *name = scales[direction].column;
        const double value = name ? mark_on(wording, marks, name) : NAN;
        if (isnan(value) || (direction != output_direction(&shown->plot) &&
                             !spans(frame_field(shown->table, name), shown->table->rows, value)))
            continue;
        found.at[direction] = value * scales[direction].reading.factor;
        names_add(arena, &phrases, reading_phrase(arena, scales[direction].reading, value));
    }
    if (scales[ACROSS].column && scales[UP].column) {
        const Node *equal = tree_get(marks, scales[UP].column);
        found.diagonal = is_column(equal) && !strcmp(equal->text, scales[ACROSS].column) &&
                         scales[ACROSS].reading.factor == scales[UP].reading.factor;
        add_places(marks, scales, &found);
    }
    if (found.diagonal)
        names_add(arena, &phrases, "where the two are equal");
    found.remark = phrases.count ? arena_text(arena, "Dashes mark %s.", phrases_joined(arena, &phrases)) : NULL;
    return found;
}
