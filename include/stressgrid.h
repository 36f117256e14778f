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

/* From a folder of CSV files. */
stressgrid_status stressgrid_system_load(const char *folder, stressgrid_system **system);

/* One column of banks.csv or assets.csv, by its name there. Set `numbers` or `texts`, and leave the other NULL.
 * `marketable` is numbers, 0 or 1. A NaN or an empty text is a blank cell. */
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
 * device, isa, gpu-path and format; and plots, force and resume, which take "true" or "false".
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

/* Sends the warnings of this thread's later calls to a function. NULL, the default, drops them. */
void stressgrid_on_warning(void (*callback)(void *user, const char *message), void *user);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
