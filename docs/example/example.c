/* Two banks that hold the same asset and lend to each other, from arrays in memory. */
#include <stdio.h>
#include <stressgrid.h>

static int print_rows(void *user, const stressgrid_rows *rows) {
    const double *recovery = stressgrid_rows_column(rows, "recovery"),
                 *loss = stressgrid_rows_column(rows, "total_loss");
    (void)user;
    for (size_t row = 0; row < stressgrid_rows_count(rows); row++)
        printf("recovery %g: total loss %g\n", recovery[row], loss[row]);
    return 0;
}

int main(void) {
    const stressgrid_column banks[] = {{"equity", (double[]){6, 6}, NULL}, {0}};
    const stressgrid_column assets[] = {
        {"asset", NULL, (const char *[]){"property", "other"}}, {"marketable", (double[]){0, 0}, NULL}, {0}};
    const double holdings[] = {2, 6, 2, 6}, loans[] = {0, 3, 3, 0};
    const char *text = "model: neva\n"
                       "scenario: {name: crash, assets: [property]}\n"
                       "parameters: {recovery: [0, 0.5, 1]}\n";
    stressgrid_system *system = NULL;
    stressgrid_sweep *sweep = NULL;
    const int failed = stressgrid_system_from_arrays(2, banks, 2, assets, holdings, loans, &system) ||
                       stressgrid_sweep_parse(text, &sweep) ||
                       stressgrid_evaluate(sweep, system, NULL, print_rows, NULL);
    if (failed)
        fprintf(stderr, "%s\n", stressgrid_last_error());
    stressgrid_sweep_free(sweep);
    stressgrid_system_free(system);
    return failed;
}
