/* The public interface, through the shared library. */
#include "stressgrid.h"
#include "tests/unit/unit.h"

#include <locale.h>
#include <string.h>

static const double holdings[] = {2, 6, 2, 6}, loans[] = {0, 3, 3, 0};
static const stressgrid_column assets[] = {
    {"asset", NULL, (const char *const[]){"shocked", "rest"}}, {"marketable", (const double[]){0, 0}}, {0}};
static const char sweep_text[] = "{model: neva, scenario: {name: all, assets: shocked}, parameters: {shock: [0.5, 1]}}";

static stressgrid_status make_system(double equity, stressgrid_system **system) {
    return stressgrid_system_from_arrays(2, (stressgrid_column[]){{"equity", (double[]){6, equity}}, {0}}, 2, assets,
                                         holdings, loans, system);
}

static int check_rows(void *calls, const stressgrid_rows *rows) {
    assert_int_equal(stressgrid_rows_count(rows), 2);
    assert_near(stressgrid_rows_column(rows, "shock")[0], 0.5, 0);
    assert_near(stressgrid_rows_column(rows, "total_loss")[1], 8, 1e-8);
    assert_near(stressgrid_rows_column(rows, "status")[1], 0, 0);
    assert_null(stressgrid_rows_column(rows, "r2"));
    return (*(int *)calls)++;
}

/* Roncoroni and others' two banks of Annex E. */
static void evaluates_from_arrays(void **state) {
    stressgrid_system *system;
    stressgrid_sweep *sweep;
    int calls = 0;
    (void)state;
    assert_int_equal(make_system(6, &system), STRESSGRID_OK);
    assert_int_equal(stressgrid_sweep_parse(sweep_text, &sweep), STRESSGRID_OK);
    assert_int_equal(
        stressgrid_evaluate(sweep, system, (const char *const[]){"backend", "cpu", NULL}, check_rows, &calls),
        STRESSGRID_OK);
    assert_int_equal(calls, 1);
    assert_int_equal(stressgrid_evaluate(sweep, system, NULL, check_rows, &calls), STRESSGRID_FAILED);
    assert_int_equal(
        stressgrid_evaluate(sweep, system, (const char *const[]){"speed", "high", NULL}, check_rows, &calls),
        STRESSGRID_BAD_INPUT);
    assert_int_equal(stressgrid_run(sweep, system, (const char *const[]){"plots", "false", NULL}, "/dev/null/results"),
                     STRESSGRID_FAILED);
    assert_non_null(strstr(stressgrid_last_error(), "cannot make this folder"));
    stressgrid_sweep_free(sweep);
    stressgrid_system_free(system);
}

static void returns_errors(void **state) {
    stressgrid_system *system;
    stressgrid_sweep *sweep;
    (void)state;
    assert_int_equal(make_system(INFINITY, &system), STRESSGRID_BAD_INPUT);
    assert_null(system);
    assert_non_null(strstr(stressgrid_last_error(), "equity of bank 2 is inf"));
    assert_int_equal(stressgrid_sweep_parse("model: [", &sweep), STRESSGRID_BAD_INPUT);
    assert_int_equal(stressgrid_system_load(NULL, &system), STRESSGRID_BAD_INPUT);
    assert_int_equal(stressgrid_sweep_load("four-axis", &sweep), STRESSGRID_OK);
    assert_string_equal(stressgrid_last_error(), "");
    stressgrid_sweep_free(sweep);
}

static void count_warning(void *count, const char *message) {
    *(int *)count += strstr(message, "equity is above total assets") != NULL;
}

static void passes_on_warnings(void **state) {
    stressgrid_system *system;
    int count = 0;
    (void)state;
    stressgrid_on_warning(count_warning, &count);
    assert_int_equal(make_system(600, &system), STRESSGRID_OK);
    stressgrid_on_warning(NULL, NULL);
    assert_int_equal(count, 1);
    stressgrid_system_free(system);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(evaluates_from_arrays), cmocka_unit_test(returns_errors),
                                       cmocka_unit_test(passes_on_warnings)};
    setlocale(LC_ALL, "");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
