#include "host/core/questions/frontier.h"

#include "host/core/evaluator/loop.h"
#include "host/core/maths/statistics.h"
#include "host/core/plan/points.h"
#include "host/core/questions/answer.h"

/* Of the axis's range. Half of what is promised, so that one promised step below the answer is clear of it. */
static const double PRECISION = 0.5e-6;

const char *const frontier_verdicts[] = {"ok", "at-start", "not-monotone", "never", NULL};

int frontier_axis(Arena *arena, const Plan *plan, const char *name) {
    Names solvable = {0};
    for (const Axis *axis = plan->grid.axes; axis < plan->grid.axes + plan->grid.axis_count; axis++) {
        const Parameter *parameter = plan->parameters[axis->slot];
        if (parameter && !has_bit(plan->splitting, axis->slot) && !(parameter->rules & WHOLE) && axis->count > 1)
            names_add(arena, &solvable, parameter->name);
    }
    if (names_find(&solvable, name) < 0)
        refuse("--solve %s: it must be a real-valued axis of the sweep, with two steps or more%s", name,
               names_hint(arena, &solvable, name));
    return grid_axis(&plan->grid, name);
}

Condition failure_condition(Arena *arena, const Plan *plan) {
    return (Condition){MAKE(arena, Column, "failed", plan_block(plan, &failures_detail)->at, FLAG), AT_LEAST, 1, ""};
}

/* One line of the grid along the solved axis, for one target. The condition fails at `below` and holds at `at`. */
typedef struct {
    int64_t point;
    int target;
    double below, at;
    int crossings;
} Bracket;

/* A target is a bank, or else the one condition; each has a column. The state is a bit for each at each point. */
typedef struct {
    Reducer base;
    Arena *arena;
    Frontier *frontier;
    Evaluator *evaluator;
    const Axis *axis;
    const int *falling; /* the axis's steps by falling value */
    int targets;
    Bracket least, most; /* of those that have a value */
} Search;

static void add(Reducer *base, const Batch *batch) {
    const Search *search = (Search *)base;
    const Condition *condition = &search->frontier->condition;
    unsigned char *met = (unsigned char *)base->state;
    for (int target = 0; target < search->targets; target++)
        for (int k = 0; k < batch->count; k++) {
            const int64_t bit = (batch->first + k) * search->targets + target;
            met[bit / 8] |=
                (unsigned char)(holds(condition, batch_column(batch, condition->column->at + target)[k]) << bit % 8);
        }
}

static Bracket scan_line(const Search *search, int64_t line, int target) {
    const Axis *axis = search->axis;
    Bracket bracket = {line / axis->stride * axis->stride * axis->count + line % axis->stride, target, NAN, NAN, 0};
    bool before = false;
    for (int k = axis->count - 1; k >= 0; k--) {
        const int64_t bit = (bracket.point + search->falling[k] * axis->stride) * search->targets + target;
        const bool met = ((const unsigned char *)search->base.state)[bit / 8] >> bit % 8 & 1;
        bracket.crossings += met != before;
        before = met;
        if (isnan(bracket.at))
            *(met ? &bracket.at : &bracket.below) = axis->values[search->falling[k]];
    }
    return bracket;
}

/* One step of bisection, for the brackets that are still too wide. */
typedef struct {
    Sink base;
    const Search *search;
    Bracket **open;
    int64_t *points;
} Bisection;

static double middle_of(const Bracket *bracket) {
    return (bracket->below + bracket->at) / 2;
}

static void fill_middles(void *context, const Plan *plan, Batch *batch, int64_t first, int count) {
    const Bisection *bisection = context;
    fill_listed(plan, batch, bisection->points + first, count);
    double *values = batch_give(batch, bisection->search->axis->slot);
    for (int k = 0; k < count; k++)
        values[k] = middle_of(bisection->open[first + k]);
}

static void halve_brackets(Sink *sink, UNUSED const Plan *plan, const Batch *batch) {
    const Bisection *bisection = (Bisection *)sink;
    const Condition *condition = &bisection->search->frontier->condition;
    bisection->search->frontier->unconverged += count_unconverged(batch);
    for (int k = 0; k < batch->count; k++) {
        Bracket *bracket = bisection->open[batch->first + k];
        *(holds(condition, batch_column(batch, condition->column->at + bracket->target)[k]) ? &bracket->at
                                                                                            : &bracket->below) =
            middle_of(bracket);
    }
}

static void bisect(const Search *search, Arena *arena, Bracket *brackets, int count) {
    const Axis *axis = search->axis;
    const double width =
        PRECISION * (axis->values[search->falling[0]] - axis->values[search->falling[axis->count - 1]]);
    Bisection bisection = {{halve_brackets}, search, NEW(arena, Bracket *, count), NEW(arena, int64_t, count)};
    BatchBuffer buffer = batch_buffer(arena, search->evaluator, count, 0);
    for (int left = count; left;) {
        left = 0;
        for (Bracket *bracket = brackets; bracket < brackets + count; bracket++) {
            bisection.points[left] = bracket->point;
            bisection.open[left] = bracket;
            left += bracket->at - bracket->below > width && bracket->below < middle_of(bracket) &&
                    middle_of(bracket) < bracket->at;
        }
        run_loop(
            arena,
            &(Loop){search->evaluator, {left, fill_middles, &bisection}, {&bisection.base}, &buffer, .quiet = true});
    }
}

static int verdict_of(const Bracket *bracket) {
    if (bracket->crossings != 1)
        return bracket->crossings ? FRONTIER_NOT_MONOTONE : FRONTIER_NEVER;
    return isnan(bracket->below) ? FRONTIER_AT_START : FRONTIER_FOUND;
}

static const System *system_at(const Plan *plan, int64_t point) {
    const int axis = grid_axis_for(&plan->grid, PARAM_SYSTEM);
    return plan->members[axis < 0 ? 0 : step_of(&plan->grid.axes[axis], point)].subject.system;
}

static void put_line(Search *search, const Bracket *bracket) {
    const Plan *plan = search->evaluator->plan;
    Frame *table = *search->base.tables;
    put_point(table, plan, bracket->point, search->frontier->axis);
    if (search->frontier->each_bank)
        frame_put_label(table, system_at(plan, bracket->point)->bank_ids.items[bracket->target]);
    frame_put(table, bracket->at);
    frame_put_label(table, frontier_verdicts[verdict_of(bracket)]);
    search->frontier->lines[verdict_of(bracket)]++;
    search->least = bracket->at < search->least.at ? *bracket : search->least;
    search->most = bracket->at > search->most.at ? *bracket : search->most;
}

/* `first` counts each line once for each target. */
static void solve_lines(Search *search, int64_t first, int count) {
    SCRATCH(scratch, search->arena);
    Bracket *brackets = NEW(scratch, Bracket, count);
    int kept = 0;
    for (int64_t k = first; k < first + count; k++) {
        brackets[kept] = scan_line(search, k / search->targets, (int)(k % search->targets));
        kept += brackets[kept].target < system_at(search->evaluator->plan, brackets[kept].point)->bank_count;
    }
    if (kept)
        bisect(search, scratch, brackets, kept);
    for (int k = 0; k < kept; k++)
        put_line(search, &brackets[k]);
}

/* As in "2.5% (Ash, with recovery rate 40%)". */
static const char *found_words(const Search *search, const Bracket *bracket) {
    Arena *arena = search->arena;
    const Plan *plan = search->evaluator->plan;
    const char *value = reading_value(arena, model_reading(arena, plan->model, search->axis->name, NULL), bracket->at);
    const char *bank = search->frontier->each_bank ? bank_name(system_at(plan, bracket->point), bracket->target) : "";
    const char *where = point_words(arena, plan, bracket->point, search->frontier->axis);
    return arena_text(arena, *bank || *where ? "%s%s (%s%s)" : "%s%s", value, isnan(bracket->below) ? " or less" : "",
                      bank, *bank || !*where ? where : where + strlen(", "));
}

static const char *found_sentence(const Search *search) {
    Arena *arena = search->arena;
    const Plan *plan = search->evaluator->plan;
    const Frontier *frontier = search->frontier;
    const Reading axis = model_reading(arena, plan->model, search->axis->name, NULL);
    const char *name = lowered(arena, axis.name), *event = "a bank fails";
    if (!frontier->each_bank)
        event =
            reading_condition(arena, column_reading(arena, plan, frontier->condition.column), frontier->condition.text);
    if (isinf(search->least.at))
        return arena_text(arena, "There is no %s up to %s at which %s.", name,
                          reading_value(arena, axis, search->axis->values[search->falling[0]]), event);
    if (search->least.at == search->most.at)
        return arena_text(arena, "The least %s at which %s is %s.", name, event, found_words(search, &search->least));
    return arena_text(arena, "The least %s at which %s ranges from %s to %s.", name, event,
                      found_words(search, &search->least), found_words(search, &search->most));
}

static void finish(Reducer *base, Findings *findings) {
    Search *search = (Search *)base;
    const int64_t lines = search->evaluator->plan->grid.points / search->axis->count * search->targets,
                  capacity = evaluator_capacity(search->evaluator, 0);
    for (int64_t first = 0; first < lines; first += capacity) {
        if (!report_progress(first, lines))
            fail("stopped; give --resume to go on");
        solve_lines(search, first, (int)LESSER(lines - first, capacity));
    }
    warn_of_unconverged(search->frontier->unconverged, "points near the frontier");
    names_add(search->arena, &findings->answers, found_sentence(search));
}

Reducer *frontier_reducer(Arena *arena, Evaluator *evaluator, Frontier *frontier) {
    const Plan *plan = evaluator->plan;
    const Axis *axis = &plan->grid.axes[frontier->axis];
    const int targets = frontier->each_bank ? plan_block(plan, &failures_detail)->rows : 1;
    Frame *table = frame_new(arena, "frontier", NULL, NULL);
    add_point_fields(table, plan, frontier->axis);
    if (frontier->each_bank)
        frame_add_labels(table, "bank");
    frame_add_field(table, axis->name, RATIO);
    frame_add_labels(table, "status");
    return &MAKE(arena, Search,
                 {{table}, .state_size = (size_t)plan->grid.points * targets / 64 + 1, .add = add, .finish = finish},
                 arena, frontier, evaluator, axis, falling_order(arena, axis->values, axis->count), targets,
                 {.at = INFINITY}, {.at = -INFINITY})
                ->base;
}
