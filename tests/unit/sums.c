/* The sums over a grid, of functions that are not models, against their definitions. */
#include "host/core/reducers/sums.h"
#include "host/core/maths/statistics.h"
#include "tests/unit/in_arena.h"

enum { AXES = 3 };

typedef struct {
    int steps[AXES];
    bool shuffled; /* the last axis neither rises nor falls */
    bool draws;    /* the last axis is the draw, and some points are undefined */
} Shape;

static const Plan *plan_for(Arena *arena, Shape shape) {
    static const char *const pictured[] = {"y", NULL};
    static const Model model = {.pictured = pictured};
    Plan *plan = MAKE(arena, Plan, .model = &model,
                      .grid = {.axis_count = AXES, 1, .columns = MAKE(arena, Column, "y", 1), .column_count = 1});
    Grid *grid = &plan->grid;
    grid->draws = shape.draws ? shape.steps[AXES - 1] : 0;
    for (int a = AXES - 1; a >= 0; grid->points *= shape.steps[a--]) {
        const bool last = a == AXES - 1;
        double *values = NEW(arena, double, shape.steps[a]);
        for (int step = 0; step < shape.steps[a]; step++)
            values[step] = last && shape.shuffled ? sin(step) : (a % 2 ? -step : step);
        grid->axes[a] =
            (Axis){.count = shape.steps[a], .values = values, .unordered = last && shape.draws, .stride = grid->points};
    }
    return plan;
}

/* `table` has a status and a value for each point. Batches grow from `size`, so that they end anywhere. */
static Sums summed(Arena *arena, const Plan *plan, double *table, int size) {
    const int points = (int)plan->grid.points;
    Batch all = {.stride = points};
    all.values = table;
    ThreadPool *pool = pool_open(arena, 1);
    Sums sums = sums_lay_out(plan, NEWEST_STATE_FORMAT);
    sums_start(arena, &sums, NEW(arena, double, sums.size));
    for (int first = 0; first < points; first += size, size += size / 3 + 1) {
        size = LESSER(size, MOST_TALLIED);
        const Batch batch = batch_part(&all, first, LESSER(size, points - first));
        sums_add(&sums, &batch, pool);
    }
    return sums;
}

/* Ishigami's function, with a = 7 and b = 0.1, at the midpoints of a fine grid. */
static void sobol_of_a_known_function(Arena *arena, UNUSED void *unused) {
    enum { STEPS = 120 };
    const Plan *plan = plan_for(arena, (Shape){{STEPS, STEPS, STEPS}});
    const Grid *grid = &plan->grid;
    const double fourth = pow(M_PI, 4), first = pow(1 + 0.1 * fourth / 5, 2) / 2, second = 49.0 / 8,
                 joint = 0.08 * fourth * fourth / 225;
    const double variance = first + second + joint, alone[] = {first, second, 0},
                 in_all[] = {first + joint, second, joint};
    double *table = NEW(arena, double, 2 * grid->points);
    for (int64_t point = 0; point < grid->points; point++) {
        double x[AXES];
        for (int a = 0; a < AXES; a++)
            x[a] = M_PI * (2 * (step_of(&grid->axes[a], point) + 0.5) / STEPS - 1);
        table[grid->points + point] = sin(x[0]) * (1 + 0.1 * pow(x[2], 4)) + 7 * pow(sin(x[1]), 2);
    }
    const Sums sums = summed(arena, plan, table, (int)grid->points);
    for (int a = 0; a < AXES; a++) {
        assert_near(first_order_share(&sums, 0, a), alone[a] / variance, 5e-4);
        assert_near(total_share(&sums, 0, a), in_all[a] / variance, 5e-4);
    }
}

static double squares_of_line(const double *values, int64_t count, int64_t stride) {
    long double sum = 0, squares = 0, defined = 0;
    for (const double *value = values; value < values + count * stride; value += stride) {
        sum += isnan(*value) ? 0 : *value;
        defined += !isnan(*value);
    }
    for (const double *value = values; value < values + count * stride; value += stride)
        squares += isnan(*value) ? 0 : (*value - sum / defined) * (*value - sum / defined);
    return (double)squares;
}

static void assert_axis(Arena *arena, const Sums *sums, const double *values, int a) {
    const Grid *grid = sums->grid;
    const Axis *axis = &grid->axes[a];
    const int *falling = falling_order(arena, axis->values, axis->count);
    double along = 0;
    Cliff cliff = {0};
    for (int64_t line = 0; line < grid->points / axis->count; line++) {
        const int64_t start = line / axis->stride * axis->stride * axis->count + line % axis->stride;
        along += squares_of_line(values + start, axis->count, axis->stride);
        for (int k = 1; !axis->unordered && k < axis->count; k++) {
            const int64_t from = start + falling[k] * axis->stride, to = start + falling[k - 1] * axis->stride;
            const double height = fabs(values[to] - values[from]);
            if (height > cliff.height || (height == cliff.height && to < cliff.to))
                cliff = (Cliff){height, values[from], values[to], from, to};
        }
    }
    const Cliff found = steepest_cliff(sums, a);
    assert_near(total_share(sums, 0, a), along / squares_of_line(values, grid->points, 1), 1e-11);
    assert_memory_equal(&found, &cliff, sizeof cliff);
}

/* The values are whole numbers, so that the steepest cliffs tie. */
static void assert_shape(Arena *arena, Shape shape) {
    const Plan *plan = plan_for(arena, shape);
    const int64_t points = plan->grid.points;
    double *table = NEW(arena, double, 2 * points), *values = table + points;
    for (int64_t point = 0; point < points; point++)
        values[point] = shape.draws && point % 7 == 3
                            ? NAN
                            : floor(40 * sin((double)(point * point)) + 90.0 * (double)point / (double)points);
    const Sums whole = summed(arena, plan, table, (int)points), cut = summed(arena, plan, table, 1);
    for (int a = 0; a < AXES; a++)
        assert_axis(arena, &cut, values, a);
    assert_memory_equal(whole.tally.state, cut.tally.state, (size_t)whole.tally.working_at * sizeof(double));
}

static void every_shape_in_any_batches(Arena *arena, UNUSED void *unused) {
    const Shape shapes[] = {{{7, 11, 13}},
                            {{70, 60, 80}, true},
                            {{1, 1, 300001}},
                            {{3, 50021, 2}},
                            {{2, 3, 9001}, true},
                            {{9001, 3, 5}},
                            {{4, 5, 30011}, false, true},
                            {{5000, 1, 3}, false, true},
                            {{60, 4999, 19}}};
    for (int k = 0; k < LENGTH(shapes); k++) {
        SCRATCH(scratch, arena);
        assert_shape(scratch, shapes[k]);
    }
}

/* At full size, which is only laid out: a full batch has a line, or a part of one, for at least half the slots. */
static void no_shape_leaves_its_lines_to_few_threads(Arena *arena, UNUSED void *unused) {
    const Shape shapes[] = {{{464, 464, 464}},
                            {{1, 10000, 10000}},
                            {{1, 1000000, 100}},
                            {{1, 100, 1000000}},
                            {{1, 50, 2000000}, false, true},
                            {{25, 1000000, 4}},
                            {{1, 1000000, 1000000}}};
    for (int k = 0; k < LENGTH(shapes); k++) {
        const Tally tally = sums_lay_out(plan_for(arena, shapes[k]), NEWEST_STATE_FORMAT).tally;
        assert_true(tally.slots >= 2048);
        for (const TallyAxis *axis = tally.axes; axis < tally.axes + tally.axis_count; axis++)
            assert_true(2 * GREATER(MOST_TALLIED / slab_length(axis), 1) * slab_parts(axis) >= tally.slots);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {ARENA_TEST(sobol_of_a_known_function), ARENA_TEST(every_shape_in_any_batches),
                                       ARENA_TEST(no_shape_leaves_its_lines_to_few_threads)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
