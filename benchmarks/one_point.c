/* Prints the seconds that one NEVA point takes from C, through an open evaluator, and its total loss. */
#include <stdio.h>
#include <stressgrid.h>
#include <string.h>
#include <time.h>

static const char SWEEP[] = "{model: neva, scenario: south, parameters: {shock: 0.1, recovery: 0.4, volatility: 0.5}}";
static const char *const OPTIONS[] = {"backend", "cpu", NULL};

static double seconds_now(void) {
    struct timespec time;
    timespec_get(&time, TIME_UTC);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static stressgrid_status call(const stressgrid_sweep *sweep, const stressgrid_system *system, double *loss) {
    static stressgrid_evaluator *evaluator;
    const stressgrid_column point[] = {{"shock", &(double){0.1}}, {0}};
    stressgrid_table *tables;
    if ((!evaluator && stressgrid_evaluator_open(sweep, system, OPTIONS, &evaluator)) ||
        stressgrid_evaluator_call(evaluator, 1, point, &tables))
        return STRESSGRID_FAILED;
    for (const stressgrid_column *column = tables->columns; column->name; column++)
        *loss = strcmp(column->name, "total_loss") ? *loss : *column->numbers;
    stressgrid_tables_free(tables);
    return STRESSGRID_OK;
}

int main(int count, char **words) {
    stressgrid_system *system = NULL;
    stressgrid_sweep *sweep = NULL;
    double loss = 0;
    int failed = count != 2 || stressgrid_system_load(words[1], &system) || stressgrid_sweep_parse(SWEEP, &sweep) ||
                 call(sweep, system, &loss);
    const double began = seconds_now();
    int calls = 0;
    for (; !failed && seconds_now() < began + 0.5; calls++)
        failed = call(sweep, system, &loss);
    printf("%g %.17g %s\n", (seconds_now() - began) / calls, loss, stressgrid_last_error());
    return failed;
}
