#include "host/fronts/api/columns.h"

/* -1 unless the name has the prefix. */
static int part_named(Arena *arena, const char *name, const char *prefix, const Names *parts) {
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return -1;
    const int part = names_find(parts, name + strlen(prefix));
    if (part < 0)
        refuse("column '%s': there is no '%s'%s", name, name + strlen(prefix),
               names_hint(arena, parts, name + strlen(prefix)));
    return part;
}

static void find_slot(Arena *arena, const Plan *plan, GivenColumn *given) {
    const char *name = given->column->name;
    const Parameter *parameter = model_parameter_named(plan->model, name);
    const Axis *axis = grid_axis(&plan->grid, name) < 0 ? NULL : &plan->grid.axes[grid_axis(&plan->grid, name)];
    if (!parameter && !axis)
        refuse("model %s has no parameter '%s'%s", plan->model->name, name,
               model_parameter_hint(arena, plan->model, name));
    if (parameter && has_bit(plan->derived, parameter->slot))
        refuse("%s follows from the policy or the draw here, so a point cannot give it", name);
    if (parameter && parameter->slot == PARAM_HURDLE && !(plan->features & WITH_HURDLE))
        refuse("points can give a hurdle only if the evaluator was opened with one");
    given->slot = parameter ? parameter->slot : axis->slot;
    if (parameter && parameter->options)
        given->options = names_of(arena, parameter->options);
    for (int step = 0; !parameter && axis->labels && step < axis->count; step++)
        names_add(arena, &given->options, axis->labels[step]);
}

GivenColumns given_columns(Arena *arena, const Plan *plan, const stressgrid_column *columns) {
    const Names *banks = &plan->members->subject.system->bank_ids;
    GivenColumns givens = {0};
    Names seen = {0};
    for (const stressgrid_column *column = columns; column && column->name; column++) {
        GivenColumn given = {column, -1, part_named(arena, column->name, "weight:", &plan->scenarios),
                             part_named(arena, column->name, "capital:", banks)};
        if (given.weight < 0 && given.bank < 0)
            find_slot(arena, plan, &given);
        if (names_add(arena, &seen, column->name) < givens.count)
            refuse("column '%s' is given twice", column->name);
        if (given.options.count ? !column->numbers && !column->texts : !column->numbers || column->texts)
            refuse("column '%s' needs %s", column->name, given.options.count ? "words" : "numbers");
        given.levels = column->numbers && column->texts ? word_count(column->texts) : 0;
        givens.weights = given.weight < 0 ? givens.weights : plan->scenarios.count;
        givens.banks = given.bank < 0 ? givens.banks : banks->count;
        APPEND(arena, givens.items, givens.count, given);
    }
    if (givens.weights && (names_find(&seen, "scenario") >= 0 || plan->most_parts))
        refuse("weights mix the sweep's scenarios, so they cannot go with the column `scenario`, or with a random "
               "scenario");
    if (givens.weights && plan->study->is_path)
        refuse("weights cannot mix the periods of a path");
    if (givens.banks && (plan->member_count > 1 || !plan->parameters[PARAM_EXTRA_CAPITAL]))
        refuse("capital by bank needs one system, and a model that has extra_capital");
    return givens;
}

static int place_of_word(Arena *arena, const GivenColumn *given, int64_t point) {
    const stressgrid_column *column = given->column;
    const double number = column->numbers ? column->numbers[point] : 0;
    if (column->numbers &&
        !(number >= 0 && number < (column->texts ? given->levels : given->options.count) && number == floor(number)))
        refuse("point %lld: %s is %g, which is not the place of any of: %s", (long long)point, column->name, number,
               names_join(arena, &given->options, 12));
    if (!column->texts)
        return (int)number;
    const char *word = column->texts[column->numbers ? (int64_t)number : point];
    const int place = word ? names_find(&given->options, word) : -1;
    if (place < 0)
        refuse("point %lld: there is no %s '%s'%s", (long long)point, column->name, word ? word : "",
               names_hint(arena, &given->options, word ? word : ""));
    return place;
}

/* The parameters' own ranges are checked later, together. */
static void require_within(const GivenColumn *given, int64_t first, int count, double least, double most) {
    for (int64_t point = first; point < first + count; point++) {
        const double value = given->column->numbers[point];
        if (!(value >= least && value <= most) || (given->slot >= 0 && value != floor(value)))
            refuse("point %lld: %s is %g, but must be from %g to %g", (long long)point, given->column->name, value,
                   least, most);
    }
}

static void clear_columns(const Batch *batch, int at, int count) {
    for (int c = 0; c < count; c++)
        memset(batch_column(batch, at + c), 0, (size_t)batch->count * sizeof(double));
}

void fill_from_given(Arena *arena, const Plan *plan, const GivenColumns *givens, Batch *batch, int64_t first,
                     int count) {
    batch_start(batch, first, count);
    if (givens->weights)
        clear_columns(batch, batch_give_vector(batch, VECTOR_WEIGHTS, givens->weights), givens->weights);
    if (givens->banks)
        clear_columns(batch, batch_give_vector(batch, VECTOR_CAPITAL, givens->banks), givens->banks);
    for (const GivenColumn *given = givens->items; given < givens->items + givens->count; given++) {
        const int part = given->weight >= 0 ? batch->vectors[VECTOR_WEIGHTS].at + given->weight
                                            : batch->vectors[VECTOR_CAPITAL].at + given->bank;
        double *values = given->slot < 0 ? batch_column(batch, part) : batch_give(batch, given->slot);
        if (given->slot < 0)
            require_within(given, first, count, 0, MOST_AMOUNT);
        if (given->slot == PARAM_DRAW || given->slot == PARAM_PERIOD) {
            const Axis *axis = &plan->grid.axes[grid_axis_for(&plan->grid, given->slot)];
            require_within(given, first, count, axis->values[0], axis->values[axis->count - 1]);
        }
        for (int k = 0; k < count; k++)
            values[k] =
                given->options.count ? place_of_word(arena, given, first + k) : given->column->numbers[first + k];
    }
}
