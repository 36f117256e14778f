#include "host/core/questions/frontier.h"

#include "host/core/evaluator/loop.h"
#include "host/core/maths/statistics.h"
#include "host/core/plan/points.h"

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

/* The state is a bit per point: whether the condition is met. */
typedef struct {
    Reducer base;
    Arena *arena;
    Frontier *frontier;
    Evaluator *evaluator;
    const Axis *axis;
    const int *falling; /* the axis's steps by falling value */
} Search;

/* One line of the grid along the solved axis. The condition fails at `below` and holds at `at`. */
typedef struct {
    int64_t point;
    double below, at;
    int crossings;
} Bracket;

static void add(Reducer *base, const Batch *batch) {
    const Condition *condition = &((Search *)base)->frontier->condition;
    const double *values = batch_column(batch, condition->column->at);
    unsigned char *met = (unsigned char *)base->state;
    for (int64_t point = batch->first; point < batch->first + batch->count; point++)
        met[point / 8] |= (unsigned char)(holds(condition, values[point - batch->first]) << point % 8);
}

static Bracket scan_line(const Search *search, int64_t line) {
    const Axis *axis = search->axis;
    Bracket bracket = {line / axis->stride * axis->stride * axis->count + line % axis->stride, NAN, NAN, 0};
    bool before = false;
    for (int k = axis->count - 1; k >= 0; k--) {
        const int64_t point = bracket.point + search->falling[k] * axis->stride;
        const bool met = ((const unsigned char *)search->base.state)[point / 8] >> point % 8 & 1;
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
        *(holds(condition, batch_column(batch, condition->column->at)[k]) ? &bracket->at : &bracket->below) =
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

static void solve_lines(const Search *search, int64_t first, int count) {
    SCRATCH(scratch, search->arena);
    Frame *table = *search->base.tables;
    Bracket *brackets = NEW(scratch, Bracket, count);
    for (int k = 0; k < count; k++)
        brackets[k] = scan_line(search, first + k);
    bisect(search, scratch, brackets, count);
    for (const Bracket *bracket = brackets; bracket < brackets + count; bracket++) {
        put_point(table, search->evaluator->plan, bracket->point, search->frontier->axis);
        frame_put(table, bracket->at);
        frame_put_label(table, frontier_verdicts[verdict_of(bracket)]);
        search->frontier->lines[verdict_of(bracket)]++;
    }
}

static void finish(Reducer *base, UNUSED Findings *findings) {
    const Search *search = (Search *)base;
    const int64_t lines = search->evaluator->plan->grid.points / search->axis->count,
                  capacity = evaluator_capacity(search->evaluator, 0);
    for (int64_t first = 0; first < lines; first += capacity) {
        if (!report_progress(first, lines))
            fail("stopped; give --resume to go on");
        solve_lines(search, first, (int)LESSER(lines - first, capacity));
    }
    warn_of_unconverged(search->frontier->unconverged, "points near the frontier");
}

Reducer *frontier_reducer(Arena *arena, Evaluator *evaluator, Frontier *frontier) {
    const Plan *plan = evaluator->plan;
    const Axis *axis = &plan->grid.axes[frontier->axis];
    Frame *table = frame_new(arena, "frontier", NULL, NULL);
    add_point_fields(table, plan, frontier->axis);
    frame_add_field(table, axis->name, RATIO);
    frame_add_labels(table, "status");
    return &MAKE(arena, Search,
                 {{table}, .state_size = (size_t)plan->grid.points / 64 + 1, .add = add, .finish = finish}, arena,
                 frontier, evaluator, axis, falling_order(arena, axis->values, axis->count))
                ->base;
}
