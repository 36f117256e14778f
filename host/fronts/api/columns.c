#include "host/fronts/api/columns.h"

#include "host/core/base/limits.h"

#include <string.h>

/* -1 unless the name has the prefix. */
static int part_named(Scope *scope, const char *name, const char *prefix, const Names *parts) {
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return -1;
    const int part = names_find(parts, name + strlen(prefix));
    if (part < 0)
        refuse("column '%s': there is no '%s'%s", name, name + strlen(prefix),
               names_hint(scope, parts, name + strlen(prefix)));
    return part;
}

static void find_slot(Scope *scope, const Plan *plan, Inlet *inlet) {
    const char *name = inlet->column->name;
    const Parameter *parameter = model_parameter_named(plan->model, name);
    const Axis *axis = grid_axis(&plan->grid, name) < 0 ? NULL : &plan->grid.axes[grid_axis(&plan->grid, name)];
    if (!parameter && !axis)
        refuse("model %s has no parameter '%s'%s", plan->model->name, name,
               model_parameter_hint(scope, plan->model, name));
    inlet->slot = parameter ? parameter->slot : axis->slot;
    if (parameter && parameter->words)
        inlet->words = names_of(scope, parameter->words);
    for (int step = 0; !parameter && axis->labels && step < axis->count; step++)
        names_add(scope, &inlet->words, axis->labels[step]);
}

Inlets inlets_for(Scope *scope, const Plan *plan, const stressgrid_column *columns) {
    const Names *banks = &plan->members->subject.system->bank_ids;
    Inlets inlets = {0};
    Names seen = {0};
    for (const stressgrid_column *column = columns; column && column->name; column++) {
        Inlet inlet = {column, -1, part_named(scope, column->name, "weight:", &plan->scenarios),
                       part_named(scope, column->name, "capital:", banks)};
        if (inlet.weight < 0 && inlet.bank < 0)
            find_slot(scope, plan, &inlet);
        if (names_add(scope, &seen, column->name) < inlets.count)
            refuse("column '%s' is given twice", column->name);
        if (inlet.words.count ? !column->numbers && !column->texts : !column->numbers || column->texts)
            refuse("column '%s' needs %s", column->name, inlet.words.count ? "words" : "numbers");
        inlet.levels = column->numbers && column->texts ? word_count(column->texts) : 0;
        inlets.weights = inlet.weight < 0 ? inlets.weights : plan->scenarios.count;
        inlets.banks = inlet.bank < 0 ? inlets.banks : banks->count;
        APPEND(scope, inlets.items, inlets.count, inlet);
    }
    if (inlets.weights && (names_find(&seen, "scenario") >= 0 || plan->most_parts))
        refuse("weights mix the sweep's scenarios, so they cannot go with the column `scenario`, or with a random "
               "scenario");
    if (inlets.banks && (plan->member_count > 1 || !plan->parameters[PARAM_EXTRA_CAPITAL]))
        refuse("capital by bank needs one system, and a model that has extra_capital");
    return inlets;
}

static int place_of_word(Scope *scope, const Inlet *inlet, int64_t point) {
    const stressgrid_column *column = inlet->column;
    const double number = column->numbers ? column->numbers[point] : 0;
    if (column->numbers &&
        !(number >= 0 && number < (column->texts ? inlet->levels : inlet->words.count) && number == floor(number)))
        refuse("point %lld: %s is %g, which is not the place of any of: %s", (long long)point, column->name, number,
               names_join(scope, &inlet->words, 12));
    if (!column->texts)
        return (int)number;
    const char *word = column->texts[column->numbers ? (int64_t)number : point];
    const int place = word ? names_find(&inlet->words, word) : -1;
    if (place < 0)
        refuse("point %lld: there is no %s '%s'%s", (long long)point, column->name, word ? word : "",
               names_hint(scope, &inlet->words, word ? word : ""));
    return place;
}

/* The parameters' own ranges are checked later, together. */
static void require_within(const Inlet *inlet, int64_t first, int count, double least, double most) {
    for (int64_t point = first; point < first + count; point++) {
        const double value = inlet->column->numbers[point];
        if (!(value >= least && value <= most) || (inlet->slot == PARAM_DRAW && value != floor(value)))
            refuse("point %lld: %s is %g, but must be from %g to %g", (long long)point, inlet->column->name, value,
                   least, most);
    }
}

static void clear_columns(const Batch *batch, int at, int count) {
    for (int c = 0; c < count; c++)
        memset(batch_column(batch, at + c), 0, (size_t)batch->count * sizeof(double));
}

void fill_from_inlets(Scope *scope, const Plan *plan, const Inlets *inlets, Batch *batch, int64_t first, int count) {
    batch_start(batch, first, count);
    if (inlets->weights)
        clear_columns(batch, batch_give_weights(batch, inlets->weights), inlets->weights);
    if (inlets->banks)
        clear_columns(batch, batch_give_capital(batch, inlets->banks), inlets->banks);
    for (const Inlet *inlet = inlets->items; inlet < inlets->items + inlets->count; inlet++) {
        const int part = inlet->weight >= 0 ? batch->weights_at + inlet->weight : batch->capital_at + inlet->bank;
        double *values = inlet->slot < 0 ? batch_column(batch, part) : batch_give(batch, inlet->slot);
        const Axis *last = &plan->grid.axes[GREATER(plan->grid.axis_count - 1, 0)];
        if (inlet->slot < 0)
            require_within(inlet, first, count, 0, MOST_AMOUNT);
        if (inlet->slot == PARAM_DRAW)
            require_within(inlet, first, count, last->values[0], last->values[last->count - 1]);
        for (int k = 0; k < count; k++)
            values[k] = inlet->words.count ? place_of_word(scope, inlet, first + k) : inlet->column->numbers[first + k];
    }
}
