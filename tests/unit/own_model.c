/* A model that brings columns of its own needs nothing but its own table; and the loop computes each point once. */
#include "host/core/evaluator/loop.h"
#include "host/core/models/groups.h"
#include "host/files/system/folder.h"
#include "host/run/run.h"
#include "tests/unit/unit.h"

#include <stdlib.h>
#include <string.h>

enum { ARRAY_DURATION = ARRAY_OWN, ARRAY_KIND, MATRIX_AT_COST = MATRIX_OWN };
enum { HIDDEN_LOSS = 1, SAME_KIND, COLUMNS };

static atomic_int points_computed;

static void reference(Point *point) {
    const Sparse *at_cost = &point->system->inputs.matrices[MATRIX_AT_COST];
    double *row = point->results.row;
    row[COLUMN_STATUS] = POINT_OK;
    row[HIDDEN_LOSS] = 0;
    for (int cell = 0; cell < sparse_cells(at_cost); cell++)
        row[HIDDEN_LOSS] += at_cost->value[cell] * input_at(point, ARRAY_DURATION, at_cost->index[cell]);
    row[SAME_KIND] = input_at(point, ARRAY_KIND, 0) == input_at(point, ARRAY_KIND, 1);
    points_computed++;
}

static const Input inputs[] = {
    {{FILE_ASSETS, "duration", CELL_OPTIONAL | CELL_NOT_NEGATIVE | MARKETS_ONLY, "in years"}, ARRAY_DURATION, 2},
    {{FILE_BANKS, "kind", CELL_TEXT, "bank or fund"}, ARRAY_KIND},
    {{FILE_HOLDINGS, "at_cost", CELL_OPTIONAL | CELL_NOT_NEGATIVE | MARKETS_ONLY, "held to maturity"}, MATRIX_AT_COST},
    {{0}},
};
static const ParameterGroup own_group = {.inputs = inputs};
static const Column columns[] = {{"hidden_loss", HIDDEN_LOSS, MONEY}, {"same_kind", SAME_KIND, FLAG}, {0}};
static const Model model = {"own",
                            "Own",
                            .groups = GROUPS(&shock_group, &own_group),
                            columns,
                            (const Detail[]){{0}},
                            COLUMNS,
                            .pictured = WORDS("hidden_loss"),
                            .reference = reference};

typedef struct {
    const char *banks, *assets, *folder;
    double hidden_loss, same_kind;
    char fingerprint[65];
} Trial;

static TableSource open_table(Arena *arena, SystemFile file, void *context) {
    const Trial *trial = context;
    const char *texts[] = {trial->banks, trial->assets,
                           "bank,asset,amount,at_cost\na,x,5,1\na,x,5,2\nb,y,9,4\nb,z,9,8\n", NULL, NULL};
    char *text = texts[file] ? arena_text(arena, "%s", texts[file]) : NULL;
    return (TableSource){system_files[file], NULL, text != NULL, {text, text ? strlen(text) : 0}};
}

static void run(Arena *arena, void *argument) {
    Trial *trial = argument;
    const System *system = system_read(arena, "own", open_table, trial);
    Sweep *sweep = sweep_parse(arena, "sweep", "{model: bail-in, parameters: {shock: [0, 0.5, 1]}}", NULL, 0);
    RunRequest request = {sweep, {&system, 1}, DEFAULT_RUN_OPTIONS, .folder = trial->folder, .in_memory = true};
    sweep->study.model = &model;
    request.options.backend.kind = BACKEND_REFERENCE;
    request.options.plots = false;
    request.options.force = true;
    const Frame *results = run_grid(arena, &request).answer.tables.items[0];
    trial->hidden_loss = frame_field(results, "hidden_loss")->values[2];
    trial->same_kind = frame_field(results, "same_kind")->values[2];
    snprintf(trial->fingerprint, sizeof trial->fingerprint, "%s", system_fingerprint(arena, system, &model));
}

#define BANKS "bank,equity,kind\na,1,fund\nb,1,fund\n"
#define ASSETS(duration) "asset,marketable,duration\nz,no,-1\nx,yes," duration "\ny,yes,\n"

static Outcome outcome;

static void its_columns_arrive(void **state) {
    Trial first = {BANKS, ASSETS("10")}, second = {"bank,equity,kind\na,1,fund\nb,1,bank\n", ASSETS("10")},
          third = {BANKS, ASSETS("11")};
    (void)state;
    assert_int_equal(attempt(NULL, run, &first, &outcome, NULL), STATUS_OK);
    assert_int_equal(attempt(NULL, run, &second, &outcome, NULL), STATUS_OK);
    assert_int_equal(attempt(NULL, run, &third, &outcome, NULL), STATUS_OK);
    assert_near(first.hidden_loss, (1 + 2) * 10 + 4 * 2, 0);
    assert_true(first.same_kind == 1 && second.same_kind == 0);
    assert_string_not_equal(first.fingerprint, third.fingerprint);
}

static void its_columns_are_checked(void **state) {
    const char *const cases[][3] = {
        {BANKS, ASSETS("-3"), "assets.csv:3: duration is -3 for marketable asset 'x', but for model own it must not"},
        {BANKS, ASSETS("long"), "assets.csv:3: duration 'long' is not a number"},
        {BANKS, ASSETS("5%"), "assets.csv:3: duration is a percentage"},
        {"bank,equity\na,1\nb,1\n", ASSETS("1"), "banks.csv: model own needs a column 'kind'"}};
    (void)state;
    for (int k = 0; k < LENGTH(cases); k++) {
        assert_int_equal(attempt(NULL, run, &(Trial){cases[k][0], cases[k][1]}, &outcome, NULL), STATUS_BAD_INPUT);
        assert_non_null(strstr(outcome.message, cases[k][2]));
    }
}

static void a_folder_and_tables_share_one_pass(void **state) {
    (void)state;
    points_computed = 0;
    assert_int_equal(attempt(NULL, run, &(Trial){BANKS, ASSETS("1"), "own-model-run"}, &outcome, NULL), STATUS_OK);
    assert_true(file_exists("own-model-run/results.csv"));
    assert_int_equal(points_computed, 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(its_columns_arrive), cmocka_unit_test(its_columns_are_checked),
                                       cmocka_unit_test(a_folder_and_tables_share_one_pass)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
