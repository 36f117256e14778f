/* stressgrid: bank-contagion stress tests over whole grids of assumptions.
 *
 * No function prints or exits. One that fails returns its status, leaves its out-parameter NULL, and
 * stressgrid_last_error says why. Systems and sweeps never change once made, so threads may share them.
 * Every _free function accepts NULL. */
#ifndef STRESSGRID_H
#define STRESSGRID_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

typedef enum {
    STRESSGRID_OK = 0,
    STRESSGRID_FAILED = 1,   /* the machine's fault: memory, disk, GPU; or a callback stopped the run */
    STRESSGRID_BAD_INPUT = 2 /* the message names the place and the cause */
} stressgrid_status;

const char *stressgrid_version(void);
/* Of this thread's last call. Empty after a success. */
const char *stressgrid_last_error(void);

/* A banking system. */
typedef struct stressgrid_system stressgrid_system;

/* From a folder of CSV files, or a workbook. */
stressgrid_status stressgrid_system_load(const char *folder, stressgrid_system **system);

/* One column of banks.csv or assets.csv, by its name there; it may be one of your own. Set `numbers` or `texts`, and
 * leave the other NULL. `marketable` is numbers, 0 or 1. A NaN or an empty text is a blank cell. */
typedef struct {
    const char *name;
    const double *numbers;
    const char *const *texts;
} stressgrid_column;

/* From arrays, which are copied. Each list of columns ends in one whose name is NULL. `holdings` is banks by assets,
 * and `loans`, which may be NULL, is lenders by borrowers; both are row-major. */
stressgrid_status stressgrid_system_from_arrays(size_t banks, const stressgrid_column *bank_columns, size_t assets,
                                                const stressgrid_column *asset_columns, const double *holdings,
                                                const double *loans, stressgrid_system **system);

/* Columns of one length. The list of columns, like a list of tables, ends in one whose name is NULL. A column that has
 * both members is a factor: its `numbers` are places, from 0, in its `texts`, which end in NULL. */
typedef struct {
    const char *name;
    size_t rows;
    const stressgrid_column *columns;
} stressgrid_table;

/* From tables named banks, assets, holdings and, optionally, interbank and scenarios. They have the columns of the
 * files of those names, long or wide, and are copied. A table `system` of one row may have the keys of system.yaml. A
 * message counts the headings as line 1. */
stressgrid_status stressgrid_system_from_tables(const stressgrid_table *tables, stressgrid_system **system);
void stressgrid_system_free(stressgrid_system *system);

/* A model, its scenarios and its grid of parameters. */
typedef struct stressgrid_sweep stressgrid_sweep;

/* From a file, or by the name of a shipped sweep. */
stressgrid_status stressgrid_sweep_load(const char *path, stressgrid_sweep **sweep);
/* From the text of a sweep file, in UTF-8. */
stressgrid_status stressgrid_sweep_parse(const char *text, stressgrid_sweep **sweep);
void stressgrid_sweep_free(stressgrid_sweep *sweep);

/* Options are a list of names and values that ends in NULL, or NULL for the defaults:
 * {"backend", "cpu", "threads", "4", NULL}. The names are those of the command's flags: backend, precision, threads,
 * device, isa, gpu-path, format and set; and plots, force and resume, which take "true" or "false".
 * A NULL system means the one that the sweep names. */

/* Does what `stressgrid run` does. */
stressgrid_status stressgrid_run(const stressgrid_sweep *sweep, const stressgrid_system *system,
                                 const char *const *options, const char *folder);

/* Consecutive rows of results, valid until the callback returns. */
typedef struct stressgrid_rows stressgrid_rows;
/* Return 0 to go on. */
typedef int stressgrid_rows_callback(void *user, const stressgrid_rows *rows);

/* Hands over all rows in the order of results.csv, on the calling thread, and writes no file. */
stressgrid_status stressgrid_evaluate(const stressgrid_sweep *sweep, const stressgrid_system *system,
                                      const char *const *options, stressgrid_rows_callback *callback, void *user);
size_t stressgrid_rows_count(const stressgrid_rows *rows);
/* A column of results.csv, or NULL if there is none of that name. An undefined value is NaN. `status` is 0 for ok,
 * 1 for not-converged and 2 for invalid. A scenario or a word is given as its place along its axis, from 0. */
const double *stressgrid_rows_column(const stressgrid_rows *rows, const char *name);

/* A model made ready on a system, to be called with any points. One thread at a time may use it, and different ones do
 * not disturb each other. On the CPU it goes on working in a forked child. The sweep and the system must outlive it. */
typedef struct stressgrid_evaluator stressgrid_evaluator;

/* The sweep gives the model, the scenarios to choose from, the details, and the values of parameters that a call leaves
 * out. No parameter may be an axis. */
stressgrid_status stressgrid_evaluator_open(const stressgrid_sweep *sweep, const stressgrid_system *system,
                                            const char *const *options, stressgrid_evaluator **evaluator);
/* Each column has a value for each point, and is named for one of:
 * - a parameter: numbers; or words, for a parameter that takes them.
 * - scenario: one of the sweep's, by name or place; without it, the first.
 * - system, policy: the same, for a list of systems and for the sweep's policies.
 * - period: of the sweep's path, from 1; without it, the last.
 * - draw: which draw of the sweep's distributions and random scenarios.
 * - weight:NAME: the weight of that scenario in a mix of the sweep's scenarios, in place of `scenario`.
 * - capital:BANK: equity added to that bank.
 *
 * `columns` may be NULL. The first table, results, has a row for each point: the drawn parameters, the model's columns
 * and `status`. The details follow, with the column `point`, from 0. */
stressgrid_status stressgrid_evaluator_call(stressgrid_evaluator *evaluator, size_t points,
                                            const stressgrid_column *columns, stressgrid_table **tables);
void stressgrid_evaluator_free(stressgrid_evaluator *evaluator);

/* Asks what the command of that name does: "explain", "contributions", "worst", "recapitalise", "frontier", "verify" or
 * "indices"; its flags are further options. The tables are those that it writes, then `run`, with the text of run.json,
 * and `answer`, with its sentences. "run" gives a whole grid in its order, as a call of an evaluator would, with its
 * analyses and the table `axes`. That and the first four also write to `folder`, unless it is NULL. "system" gives the
 * system as stressgrid_system_from_tables takes it. */
stressgrid_status stressgrid_ask(const char *question, const stressgrid_sweep *sweep, const stressgrid_system *system,
                                 const char *const *options, const char *folder, stressgrid_table **tables);

/* The tables models (model, summary), parameters (model, parameter, label, words, help, default, least, most), columns
 * (model, table, column, label, help, kind) and keys (key): what can be set in a sweep beside its parameters and its
 * system. */
stressgrid_status stressgrid_models(stressgrid_table **tables);
/* For a list that the library made. Its columns are numbers or factors. */
void stressgrid_tables_free(stressgrid_table *tables);

/* Tells a function, on this thread, how far this thread's later calls have come. If it returns other than 0, the call
 * stops with STRESSGRID_FAILED; a run can then be resumed, and an evaluator called again. NULL is the default. */
void stressgrid_on_progress(int (*callback)(void *user, double done, double total), void *user);
/* Within that callback: a search's stage, its tries and its best so far, in words. Otherwise empty. */
const char *stressgrid_progress_text(void);

/* Sends the warnings of this thread's later calls to a function. NULL, the default, drops them. */
void stressgrid_on_warning(void (*callback)(void *user, const char *message), void *user);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
