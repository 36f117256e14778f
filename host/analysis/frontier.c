#include "host/analysis/frontier.h"

#include "host/analysis/statistics.h"
#include "host/base/csv_out.h"
#include "host/base/files.h"
#include "host/base/number.h"
#include "host/input/cells.h"
#include "host/input/text.h"
#include "host/output/point_cells.h"

#include <string.h>

/* Of the axis's range. Half of what is promised, so that one promised step below the answer is clear of it. */
static const double PRECISION = 0.5e-6;

static int solvable_axis(Scope *scope, const Plan *plan, const char *name) {
    Names solvable = {0};
    for (int a = 0; a < plan->grid.axis_count; a++) {
        const Parameter *parameter = model_parameter(plan->model, plan->grid.axes[a].slot);
        if (parameter && !plan->splits[a] && !(parameter->rules & WHOLE) && plan->grid.axes[a].count > 1)
            names_add(scope, &solvable, parameter->name);
    }
    if (names_find(&solvable, name) < 0)
        refuse("--solve %s: it must be a real-valued axis of the sweep, with two steps or more%s", name,
               names_hint(scope, &solvable, name));
    return grid_axis(&plan->grid, name);
}

Frontier frontier_parse(Scope *scope, const Plan *plan, const char *axis, const char *condition) {
    const Grid *grid = &plan->grid;
    const char *sign = strpbrk(condition, "<>");
    Frontier frontier = {.axis = solvable_axis(scope, plan, axis)};
    if (!sign || !parse_plain_number(trim(scope_text(scope, "%s", sign + 1 + (sign[1] == '='))), &frontier.threshold))
        refuse("--until '%s': write it as COLUMN>=VALUE, or with <=, > or <, and in quotes for the shell", condition);
    if (sign[1] == '=')
        frontier.relation = *sign == '>' ? AT_LEAST : AT_MOST;
    else
        frontier.relation = *sign == '>' ? ABOVE : BELOW;
    const char *name = trim(scope_copy(scope, condition, (size_t)(sign - condition)));
    Names outputs = {0};
    for (int c = grid->drawn_count; c < grid->column_count; c++)
        names_add(scope, &outputs, grid->columns[c].name);
    if ((frontier.column = grid_column(grid, name)) < grid->drawn_count)
        refuse("--until: model %s has no column '%s'%s", plan->model->name, name, names_hint(scope, &outputs, name));
    return frontier;
}

/* Never where the output is undefined. */
static bool holds(const Frontier *frontier, double value) {
    const bool outcomes[] = {value >= frontier->threshold, value <= frontier->threshold, value > frontier->threshold,
                             value < frontier->threshold};
    return outcomes[frontier->relation];
}

typedef struct {
    Sink base;
    SinkSetup setup;
    Frontier frontier;
    Engine *engine;
    const Axis *axis;
    const int *falling; /* the axis's steps by falling value */
    unsigned char *met; /* a bit per point */
} Search;

/* One line of the grid along the solved axis. The condition fails at `below` and holds at `at`. */
typedef struct {
    int64_t point;
    double below, at;
    int crossings;
} Bracket;

static void add(Sink *base, const Batch *batch) {
    const Search *search = (Search *)base;
    const double *values = batch_column(batch, search->setup.plan->grid.columns[search->frontier.column].at);
    for (int64_t point = batch->first; point < batch->first + batch->count; point++)
        search->met[point / 8] |= (unsigned char)(holds(&search->frontier, values[point - batch->first]) << point % 8);
}

static Bracket scan_line(const Search *search, int64_t line) {
    const Axis *axis = search->axis;
    Bracket bracket = {line / axis->stride * axis->stride * axis->count + line % axis->stride, NAN, NAN, 0};
    bool before = false;
    for (int k = axis->count - 1; k >= 0; k--) {
        const int64_t point = bracket.point + search->falling[k] * axis->stride;
        const bool met = search->met[point / 8] >> point % 8 & 1;
        bracket.crossings += met != before;
        before = met;
        if (isnan(bracket.at))
            *(met ? &bracket.at : &bracket.below) = axis->values[search->falling[k]];
    }
    return bracket;
}

static void bisect(const Search *search, Scope *scope, Bracket *brackets, int count) {
    const Axis *axis = search->axis;
    const double width =
        PRECISION * (axis->values[search->falling[0]] - axis->values[search->falling[axis->count - 1]]);
    int64_t *points = NEW(scope, int64_t, count);
    double *middles = NEW(scope, double, count);
    int *open = NEW(scope, int, count);
    Batch batch = engine_batch(scope, search->engine);
    const double *values = batch_column(&batch, search->setup.plan->grid.columns[search->frontier.column].at);
    for (int left = 1; left;) {
        left = 0;
        for (int k = 0; k < count; k++) {
            middles[left] = (brackets[k].below + brackets[k].at) / 2;
            points[left] = brackets[k].point;
            open[left] = k;
            left += brackets[k].at - brackets[k].below > width && brackets[k].below < middles[left] &&
                    middles[left] < brackets[k].at;
        }
        if (left)
            engine_evaluate(search->engine, &(Request){0, left, points, middles, axis->slot}, &batch);
        for (int k = 0; k < left; k++)
            *(holds(&search->frontier, values[k]) ? &brackets[open[k]].at : &brackets[open[k]].below) = middles[k];
    }
}

enum { FOUND, AT_START, NOT_MONOTONE, NEVER, VERDICTS };
static const char *const verdicts[] = {"ok", "at-start", "not-monotone", "never"};

static int verdict_of(const Bracket *bracket) {
    if (bracket->crossings != 1)
        return bracket->crossings ? NOT_MONOTONE : NEVER;
    return isnan(bracket->below) ? AT_START : FOUND;
}

static void solve_lines(const Search *search, FILE *stream, const PointCells *cells, int64_t first, int count,
                        int64_t *tally) {
    Scope *scratch = scope_child(search->setup.scope);
    Bracket *brackets = NEW(scratch, Bracket, count);
    for (int k = 0; k < count; k++)
        brackets[k] = scan_line(search, first + k);
    bisect(search, scratch, brackets, count);
    for (const Bracket *bracket = brackets; bracket < brackets + count; bracket++) {
        char text[NUMBER_SIZE + 1] = "";
        write_number(text, bracket->at);
        put_point(stream, cells, bracket->point, search->frontier.axis);
        fprintf(stream, "%s,%s\n", text, verdicts[verdict_of(bracket)]);
        tally[verdict_of(bracket)]++;
    }
    scope_close(scratch);
}

static void finish(Sink *base, json_t *findings) {
    static const char *const signs[] = {">=", "<=", ">", "<"};
    const Search *search = (Search *)base;
    Scope *scope = search->setup.scope;
    const Grid *grid = &search->setup.plan->grid;
    const PointCells cells = point_cells(scope, grid);
    const int64_t lines = grid->points / search->axis->count, capacity = engine_capacity(search->engine);
    int64_t tally[VERDICTS] = {0};
    Draft *draft = draft_open(scope, join_path(scope, search->setup.folder, base->files[0]));
    put_axis_headings(draft->stream, grid, search->frontier.axis);
    fprintf(draft->stream, "%s,status\n", search->axis->name);
    for (int64_t first = 0; first < lines; first += capacity) {
        if (!report_progress(first, lines))
            fail("stopped; give --resume to go on");
        solve_lines(search, draft->stream, &cells, first, (int)LESSER(lines - first, capacity), tally);
    }
    draft_commit(draft);
    const char *output = grid->columns[search->frontier.column].name;
    json_t *found = json_owned(scope, json_pack("{ss ss ss}", "axis", search->axis->name, "output", output, "condition",
                                                scope_text(scope, "%s %s %s", output, signs[search->frontier.relation],
                                                           number_text(scope, search->frontier.threshold))));
    for (int verdict = 0; verdict < VERDICTS; verdict++)
        json_object_set_new(found, verdicts[verdict], json_integer(tally[verdict]));
    json_object_set(findings, "frontier", found);
}

Sink *frontier_sink(SinkSetup setup, Frontier frontier, Engine *engine) {
    const Grid *grid = &setup.plan->grid;
    const Axis *axis = &grid->axes[frontier.axis];
    Search *search = NEW(setup.scope, Search, 1);
    *search = (Search){{{"frontier.csv"}, NULL, add, finish},
                       setup,
                       frontier,
                       engine,
                       axis,
                       falling_order(setup.scope, axis->values, axis->count),
                       NEW(setup.scope, unsigned char, grid->points / 8 + 1)};
    return &search->base;
}
