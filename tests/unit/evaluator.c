/* The public evaluator, through the shared library. */
#include "stressgrid.h"
#include "tests/unit/unit.h"

#include <pthread.h>
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define TEXTS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define NUMBERS(...) ((const double[]){__VA_ARGS__})
#define COLUMNS(...) ((const stressgrid_column[]){__VA_ARGS__, {0}})
enum { MANY = 4000 };

typedef struct {
    stressgrid_system *system;
    stressgrid_sweep *sweep;
    stressgrid_evaluator *evaluator;
} Opened;

static Opened open_on(const stressgrid_table *tables, const char *sweep) {
    Opened opened = {0};
    assert_int_equal(tables ? stressgrid_system_from_tables(tables, &opened.system) : STRESSGRID_OK, STRESSGRID_OK);
    assert_int_equal(stressgrid_sweep_parse(sweep, &opened.sweep), STRESSGRID_OK);
    assert_int_equal(stressgrid_evaluator_open(opened.sweep, opened.system, TEXTS("backend", "cpu", "threads", "2"),
                                               &opened.evaluator),
                     STRESSGRID_OK);
    return opened;
}

static void close_all(Opened opened) {
    stressgrid_evaluator_free(opened.evaluator);
    stressgrid_sweep_free(opened.sweep);
    stressgrid_system_free(opened.system);
}

/* A lends 5 to B. Each has equity of 10, and 100 of one asset. */
static Opened open_two_banks(void) {
    const stressgrid_table tables[] = {
        {"banks", 2, COLUMNS({"bank", NULL, TEXTS("A", "B")}, {"equity", NUMBERS(10, 10)})},
        {"assets", 2, COLUMNS({"asset", NULL, TEXTS("x", "y")}, {"marketable", NUMBERS(0, 0)})},
        {"holdings", 2,
         COLUMNS({"bank", NUMBERS(1, 0), TEXTS("B", "A")}, {"x", NUMBERS(100, 0)}, {"y", NUMBERS(0, 100)})},
        {"interbank", 1, COLUMNS({"lender", NULL, TEXTS("A")}, {"borrower", NULL, TEXTS("B")}, {"amount", NUMBERS(5)})},
        {"scenarios", 2,
         COLUMNS({"scenario", NULL, TEXTS("on-x", "on-y")}, {"bank", NULL, TEXTS("", "")},
                 {"asset", NULL, TEXTS("x", "y")}, {"weight", NUMBERS(1, 1)})},
        {0}};
    return open_on(tables,
                   "{model: neva, scenario: all, details: banks, parameters: {valuation: furfine, shock: 0.2}}");
}

static const stressgrid_column *column_of(const stressgrid_table *table, const char *name) {
    const stressgrid_column *column = table->columns;
    while (column->name && strcmp(column->name, name) != 0)
        column++;
    assert_non_null(column->name);
    return column;
}

static void assert_results(Opened opened, size_t points, const stressgrid_column *columns, const char *name,
                           const double *expected) {
    stressgrid_table *tables;
    assert_int_equal(stressgrid_evaluator_call(opened.evaluator, points, columns, &tables), STRESSGRID_OK);
    assert_int_equal(tables->rows, points);
    for (size_t k = 0; k < points; k++)
        assert_near(column_of(tables, name)->numbers[k], expected[k], 1e-12);
    stressgrid_tables_free(tables);
}

static void takes_values_words_weights_and_capital(void **state) {
    const Opened opened = open_two_banks();
    (void)state;
    assert_results(opened, 1, NULL, "initial_loss", NUMBERS(20));
    assert_results(opened, 0, NULL, "initial_loss", NULL);
    assert_results(opened, 3,
                   COLUMNS({"scenario", NULL, TEXTS("on-y", "on-y", "on-x")}, {"recovery", NUMBERS(0, 0.4, 0)}),
                   "second_round_loss", NUMBERS(5, 3, 0));
    assert_results(opened, 2,
                   COLUMNS({"scenario", NUMBERS(1, 1)}, {"shock", NUMBERS(0.05, 0.05)},
                           {"valuation", NULL, TEXTS("furfine", "uniform")}),
                   "second_round_loss", NUMBERS(0, 2.5));
    assert_results(opened, 2, COLUMNS({"weight:on-x", NUMBERS(0.1, 0.25)}, {"weight:on-y", NUMBERS(0.2, 1)}),
                   "initial_loss", NUMBERS(6, 25));
    assert_results(opened, 2, COLUMNS({"scenario", NUMBERS(1, 1)}, {"capital:B", NUMBERS(9, 11)}), "defaults",
                   NUMBERS(1, 0));
    close_all(opened);
}

static void gives_details(void **state) {
    const Opened opened = open_two_banks();
    stressgrid_table *tables;
    (void)state;
    assert_int_equal(stressgrid_evaluator_call(opened.evaluator, 2, COLUMNS({"scenario", NUMBERS(0, 1)}), &tables),
                     STRESSGRID_OK);
    const stressgrid_column *bank = column_of(&tables[1], "bank");
    assert_string_equal(tables[1].name, "banks");
    assert_int_equal(tables[1].rows, 4);
    assert_string_equal(bank->texts[(int)bank->numbers[2]], "A");
    assert_near(column_of(&tables[1], "point")->numbers[2], 1, 0);
    assert_near(column_of(&tables[1], "interbank_loss")->numbers[2], 5, 0);
    assert_null(tables[2].name);
    stressgrid_tables_free(tables);
    close_all(opened);
}

static void assert_refused(Opened opened, const stressgrid_column *columns, const char *words) {
    stressgrid_table *tables;
    assert_int_equal(stressgrid_evaluator_call(opened.evaluator, 2, columns, &tables), STRESSGRID_BAD_INPUT);
    assert_null(tables);
    assert_non_null(strstr(stressgrid_last_error(), words));
}

static void refuses_bad_points_and_goes_on(void **state) {
    const Opened opened = open_two_banks();
    (void)state;
    assert_refused(opened, COLUMNS({"recovery", NUMBERS(0, 1.5)}), "point 1: recovery is 1.5");
    assert_refused(opened, COLUMNS({"recovery", NUMBERS(0, NAN)}), "point 1: recovery is NaN");
    assert_refused(opened, COLUMNS({"recovery", NUMBERS(NAN, 0)}), "point 0: recovery is NaN");
    assert_refused(opened, COLUMNS({"shock", NUMBERS(0, 2)}), "point 1");
    assert_refused(opened, COLUMNS({"recovry", NUMBERS(0, 0)}), "'recovery'");
    assert_refused(opened, COLUMNS({"scenario", NUMBERS(0, 2)}), "point 1");
    assert_refused(opened, COLUMNS({"valuation", NULL, TEXTS("merton", "mertn")}), "no valuation 'mertn'");
    assert_refused(opened, COLUMNS({"capital:C", NUMBERS(0, 0)}), "no 'C'");
    assert_results(opened, 1, NULL, "initial_loss", NUMBERS(20));
    close_all(opened);
}

/* NaN after a failure, so that it may be called where assertions may not. */
static double checksum(stressgrid_evaluator *evaluator) {
    double shocks[MANY], sum = 0;
    stressgrid_table *tables;
    for (int k = 0; k < MANY; k++)
        shocks[k] = 0.1 * k / MANY;
    if (stressgrid_evaluator_call(evaluator, MANY, COLUMNS({"shock", shocks}), &tables) != STRESSGRID_OK)
        return NAN;
    for (int k = 0; k < MANY; k++)
        sum += tables->columns[1].numbers[k];
    stressgrid_tables_free(tables);
    return sum;
}

static const char synthetic_sweep[] = "{model: coupled, scenario: south, system: {synthetic: {banks: 12, markets: 9}}}";

static void works_in_a_forked_child(void **state) {
    const Opened opened = open_on(NULL, synthetic_sweep);
    const double expected = checksum(opened.evaluator);
    int status;
    (void)state;
    const pid_t child = fork();
    if (!child) {
        stressgrid_evaluator *fresh;
        alarm(60);
        stressgrid_evaluator_open(opened.sweep, NULL, TEXTS("backend", "cpu", "threads", "2"), &fresh);
        const bool same = checksum(opened.evaluator) == expected && checksum(fresh) == expected;
        close_all(opened);
        _exit(!same);
    }
    assert_true(expected > 0);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    close_all(opened);
}

typedef struct {
    Opened opened;
    pthread_t thread;
    double sum;
} Guest;

static void *visit(void *argument) {
    Guest *guest = argument;
    guest->sum = checksum(guest->opened.evaluator);
    return NULL;
}

static void threads_do_not_disturb_each_other(void **state) {
    Guest guests[4];
    (void)state;
    for (int k = 0; k < 4; k++)
        guests[k].opened = open_on(NULL, synthetic_sweep);
    const double expected = checksum(guests->opened.evaluator);
    for (int k = 0; k < 4; k++)
        assert_int_equal(pthread_create(&guests[k].thread, NULL, visit, &guests[k]), 0);
    for (int k = 0; k < 4; k++) {
        pthread_join(guests[k].thread, NULL);
        assert_near(guests[k].sum, expected, 0);
        close_all(guests[k].opened);
    }
}

static int stop_at_once(void *seen, double done, double total) {
    *(double *)seen = done / total;
    return 1;
}

static void can_be_cancelled(void **state) {
    const Opened opened = open_on(NULL, synthetic_sweep);
    double seen = 0;
    (void)state;
    stressgrid_on_progress(stop_at_once, &seen);
    assert_true(isnan(checksum(opened.evaluator)));
    stressgrid_on_progress(NULL, NULL);
    assert_true(seen > 0 && seen < 1);
    assert_true(checksum(opened.evaluator) > 0);
    close_all(opened);
}

static void lists_the_models(void **state) {
    stressgrid_table *tables;
    (void)state;
    assert_int_equal(stressgrid_models(&tables), STRESSGRID_OK);
    assert_string_equal(column_of(tables, "model")->texts[0], "cascade");
    assert_string_equal(column_of(&tables[1], "parameter")->texts[0], "shock");
    assert_near(column_of(&tables[1], "default")->numbers[0], 1, 0);
    assert_string_equal(column_of(&tables[2], "column")->texts[0], "initial_loss");
    stressgrid_tables_free(tables);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(takes_values_words_weights_and_capital),
                                       cmocka_unit_test(gives_details),
                                       cmocka_unit_test(refuses_bad_points_and_goes_on),
                                       cmocka_unit_test(works_in_a_forked_child),
                                       cmocka_unit_test(threads_do_not_disturb_each_other),
                                       cmocka_unit_test(can_be_cancelled),
                                       cmocka_unit_test(lists_the_models)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
