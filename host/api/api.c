/* The public functions. Each is one attempt. */
#include "host/api/arrays.h"
#include "host/base/files.h"
#include "host/input/text.h"
#include "host/run/run.h"
#include "host/run/spot_check.h"

#include <string.h>

/* Both kinds of handle: a thing, and the scope that owns it and the handle. */
typedef struct {
    Scope *scope;
    void *content;
} Handle;

struct stressgrid_rows {
    const Grid *grid;
    const Batch *batch;
    Batch axes;
};

/* The arguments of any call. */
typedef struct {
    const char *text;
    Arrays arrays;
    const Handle *sweep, *system;
    const char *const *options;
    stressgrid_rows_callback *callback;
    void *user;
    void *(*make)(Scope *scope, const void *call);
    Handle *made;
} Call;

static _Thread_local Outcome outcome;
static _Thread_local struct {
    void (*callback)(void *user, const char *message);
    void *user;
} warnings;

const char *stressgrid_version(void) {
    return STRESSGRID_VERSION;
}

const char *stressgrid_last_error(void) {
    return outcome.message;
}

void stressgrid_on_warning(void (*callback)(void *user, const char *message), void *user) {
    warnings.callback = callback;
    warnings.user = user;
}

static void pass_on_warning(void *user, bool warning, const char *text) {
    (void)user;
    if (warning && warnings.callback)
        warnings.callback(warnings.user, text);
}

/* A callback may itself call the library, so the thread's outcome is written last. */
static stressgrid_status enter(Work *work, Call *call, Scope **keep) {
    Outcome own;
    attempt(&(Listener){.note = pass_on_warning}, work, call, &own, keep);
    outcome.status = own.status;
    snprintf(outcome.message, sizeof outcome.message, "%s", own.message);
    return (stressgrid_status)own.status;
}

static const char *required_text(const Call *call) {
    if (!call->text)
        refuse("a path or a text is NULL");
    return call->text;
}

static void make_handle(Scope *scope, void *argument) {
    Call *call = argument;
    if (!call->user)
        refuse("the place for the result is NULL");
    void *content = call->make(scope, call);
    call->made = NEW(scope, Handle, 1);
    *call->made = (Handle){scope, content};
}

static stressgrid_status create(Call call, void *handle) {
    Scope *kept = NULL;
    call.user = handle;
    const stressgrid_status status = enter(make_handle, &call, &kept);
    if (handle)
        memcpy(handle, &call.made, sizeof(void *));
    return status;
}

static void destroy(void *handle) {
    if (handle)
        scope_close(((Handle *)handle)->scope);
}

static void *load_system(Scope *scope, const void *call) {
    return system_load(scope, required_text(call));
}

static void *copy_system(Scope *scope, const void *call) {
    return system_from_arrays(scope, &((const Call *)call)->arrays);
}

static void *load_sweep(Scope *scope, const void *call) {
    return sweep_load(scope, required_text(call), NULL, 0);
}

static void *parse_sweep(Scope *scope, const void *call) {
    char *text = scope_text(scope, "%s", required_text(call));
    return sweep_parse(scope, "sweep", decode_text(scope, "sweep", (Bytes){text, strlen(text)}), NULL, 0);
}

stressgrid_status stressgrid_system_load(const char *folder, stressgrid_system **system) {
    return create((Call){.text = folder, .make = load_system}, system);
}

stressgrid_status stressgrid_system_from_arrays(size_t banks, const stressgrid_column *bank_columns, size_t assets,
                                                const stressgrid_column *asset_columns, const double *holdings,
                                                const double *loans, stressgrid_system **system) {
    return create((Call){.arrays = {banks, assets, bank_columns, asset_columns, holdings, loans}, .make = copy_system},
                  system);
}

stressgrid_status stressgrid_sweep_load(const char *path, stressgrid_sweep **sweep) {
    return create((Call){.text = path, .make = load_sweep}, sweep);
}

stressgrid_status stressgrid_sweep_parse(const char *text, stressgrid_sweep **sweep) {
    return create((Call){.text = text, .make = parse_sweep}, sweep);
}

void stressgrid_system_free(stressgrid_system *system) {
    destroy(system);
}

void stressgrid_sweep_free(stressgrid_sweep *sweep) {
    destroy(sweep);
}

static RunRequest request_for(Scope *scope, const Call *call) {
    RunRequest request = {.options = DEFAULT_RUN_OPTIONS, .began = now()};
    if (!call->sweep)
        refuse("the sweep is NULL");
    for (const char *const *option = call->options; option && *option; option += 2)
        if (!option[1] || !options_set(scope, &request.options, option[0], option[1]))
            refuse(option[1] ? "unknown option '%s'" : "option '%s' has no value", option[0]);
    request.plan = plan_make(scope, call->sweep->content,
                             call->system ? call->system->content : sweep_system(scope, call->sweep->content));
    return request;
}

static void run(Scope *scope, void *call) {
    RunRequest request = request_for(scope, call);
    request.folder = required_text(call);
    run_to_folder(scope, &request);
}

stressgrid_status stressgrid_run(const stressgrid_sweep *sweep, const stressgrid_system *system,
                                 const char *const *options, const char *folder) {
    return enter(
        run,
        &(Call){.text = folder, .sweep = (const Handle *)sweep, .system = (const Handle *)system, .options = options},
        NULL);
}

static void fill_axes(const stressgrid_rows *rows) {
    Cursor cursor = cursor_at(rows->grid, rows->batch->first);
    for (int k = 0; k < rows->batch->count; k++, cursor_advance(rows->grid, &cursor))
        for (int a = 0; a < rows->grid->axis_count; a++)
            batch_column(&rows->axes, a)[k] =
                rows->grid->axes[a].labels ? cursor.step[a] : rows->grid->axes[a].values[cursor.step[a]];
}

static void evaluate(Scope *scope, void *argument) {
    const Call *call = argument;
    const RunRequest request = request_for(scope, call);
    if (!call->callback)
        refuse("the callback is NULL");
    Backend *backend = backend_open(scope, request.options.backend);
    Engine *engine = engine_open(scope, request.plan, backend);
    SpotCheck *check = spot_check_open(scope, request.plan, backend);
    stressgrid_rows rows = {&request.plan->grid, NULL,
                            batch_new(scope, request.plan->grid.axis_count, engine_capacity(engine))};
    Feed *feed = feed_open(scope, request.plan, engine, NULL, 0, check != NULL);
    while ((rows.batch = feed_next(feed)) != NULL) {
        if (check && !spot_check_passes(check, rows.batch))
            spot_check_fail(check);
        fill_axes(&rows);
        if (call->callback(call->user, &rows) != 0)
            fail("stopped by the callback");
    }
}

stressgrid_status stressgrid_evaluate(const stressgrid_sweep *sweep, const stressgrid_system *system,
                                      const char *const *options, stressgrid_rows_callback *callback, void *user) {
    Call call = {.sweep = (const Handle *)sweep,
                 .system = (const Handle *)system,
                 .options = options,
                 .callback = callback,
                 .user = user};
    return enter(evaluate, &call, NULL);
}

size_t stressgrid_rows_count(const stressgrid_rows *rows) {
    return (size_t)rows->batch->count;
}

const double *stressgrid_rows_column(const stressgrid_rows *rows, const char *name) {
    const int axis = grid_axis(rows->grid, name), column = grid_column(rows->grid, name);
    if (axis >= 0)
        return batch_column(&rows->axes, axis);
    if (column >= 0)
        return batch_column(rows->batch, rows->grid->columns[column].at);
    return strcmp(name, "status") ? NULL : batch_column(rows->batch, COLUMN_STATUS);
}
