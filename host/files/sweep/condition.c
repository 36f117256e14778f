#include "host/files/sweep/sweep.h"

#include "host/files/text/cells.h"
#include "host/files/text/text.h"

const Column *output_named(Arena *arena, const Plan *plan, const char *flag, const char *name) {
    const Grid *grid = &plan->grid;
    Names outputs = {0};
    for (int c = grid->input_count; c < grid->column_count; c++)
        names_add(arena, &outputs, grid->columns[c].name);
    for (const Column *column = further_columns; column->name && names_find(&outputs, name) < 0; column++)
        if (!strcmp(column->name, name) && column->when == WITH_HURDLE && plan->model->channels)
            refuse("%s: the results have %s only where there is a hurdle; give --set hurdle=0.055, say", flag, name);
    if (names_find(&outputs, name) < 0)
        refuse("%s: model %s has no column '%s'%s", flag, plan->model->name, name, names_hint(arena, &outputs, name));
    return &grid->columns[grid->input_count + names_find(&outputs, name)];
}

Condition condition_parse(Arena *arena, const Plan *plan, const char *text) {
    const char *sign = strpbrk(text, "<>");
    Condition condition = {0};
    if (!sign || !parse_plain_number(trim(arena_text(arena, "%s", sign + 1 + (sign[1] == '='))), &condition.threshold))
        refuse("--until '%s': write it as COLUMN>=VALUE, or with <=, > or <, and in quotes for the shell", text);
    if (sign[1] == '=')
        condition.relation = *sign == '>' ? AT_LEAST : AT_MOST;
    else
        condition.relation = *sign == '>' ? ABOVE : BELOW;
    condition.column = output_named(arena, plan, "--until", trim(arena_copy(arena, text, (size_t)(sign - text))));
    condition.threshold *= condition.column->in_percent && strchr(sign, '%') ? 100 : 1;
    condition.text = arena_text(arena, "%s %.*s %s", condition.column->name, 1 + (sign[1] == '='), sign,
                                number_text(arena, condition.threshold));
    return condition;
}
