#include "host/fronts/api/calls.h"

static _Thread_local Outcome outcome;
static _Thread_local struct {
    void (*warning)(void *user, const char *message);
    int (*progress)(void *user, double done, double total);
    void *warning_user, *progress_user;
} callbacks;

const char *stressgrid_version(void) {
    return STRESSGRID_VERSION;
}

const char *stressgrid_last_error(void) {
    return outcome.message;
}

void stressgrid_on_warning(void (*callback)(void *user, const char *message), void *user) {
    callbacks.warning = callback;
    callbacks.warning_user = user;
}

void stressgrid_on_progress(int (*callback)(void *user, double done, double total), void *user) {
    callbacks.progress = callback;
    callbacks.progress_user = user;
}

const char *stressgrid_progress_text(void) {
    return progress_words();
}

static void pass_on_warning(UNUSED void *user, bool warning, const char *text) {
    if (warning && callbacks.warning)
        callbacks.warning(callbacks.warning_user, text);
}

static bool pass_on_progress(UNUSED void *user, int64_t done, int64_t total) {
    return !callbacks.progress || !callbacks.progress(callbacks.progress_user, (double)done, (double)total);
}

/* A callback may itself call the library, so the thread's outcome is written last. */
static stressgrid_status enter_keeping(Work *work, void *argument, Arena **keep) {
    Outcome own;
    attempt(&(Listener){.note = pass_on_warning, .progress = pass_on_progress}, work, argument, &own, keep);
    outcome.status = own.status;
    memcpy(outcome.message, own.message, strlen(own.message) + 1);
    return (stressgrid_status)own.status;
}

stressgrid_status enter(Work *work, void *argument) {
    return enter_keeping(work, argument, NULL);
}

typedef struct {
    Maker *make;
    Tabulator *tabulate;
    const void *argument;
    bool has_place;
    void *made;
} Making;

static stressgrid_column *columns_of(Arena *arena, const Frame *frame) {
    stressgrid_column *columns = NEW(arena, stressgrid_column, frame->field_count + 1);
    for (int f = 0; f < frame->field_count; f++) {
        const Field *field = &frame->fields[f];
        const char **levels = field->labelled ? NEW(arena, const char *, field->labels.count + 1) : NULL;
        for (int k = 0; levels && k < field->labels.count; k++)
            levels[k] = field->labels.items[k];
        columns[f] = (stressgrid_column){field->name, field->values ? field->values : NEW(arena, double, 1), levels};
    }
    return columns;
}

/* The handle is in the place of a table before the first. */
static stressgrid_table *tables_of(Arena *arena, Frames frames) {
    _Static_assert(sizeof(Handle) <= sizeof(stressgrid_table), "a handle must fit");
    stressgrid_table *tables = NEW(arena, stressgrid_table, frames.count + 2);
    memcpy(tables, &(Handle){arena}, sizeof(Handle));
    for (int k = 0; k < frames.count; k++)
        tables[k + 1] = (stressgrid_table){frames.items[k]->name, (size_t)frames.items[k]->rows,
                                           columns_of(arena, frames.items[k])};
    return tables + 1;
}

static void make_thing(Arena *arena, void *argument) {
    Making *making = argument;
    if (!making->has_place)
        refuse("the place for the result is NULL");
    if (making->tabulate) {
        making->made = tables_of(arena, making->tabulate(arena, making->argument));
        return;
    }
    Handle *handle = MAKE(arena, Handle, arena, making->make(arena, making->argument));
    making->made = handle;
}

static stressgrid_status hand_out(Making making, void *place) {
    Arena *kept = NULL;
    making.has_place = place != NULL;
    const stressgrid_status status = enter_keeping(make_thing, &making, &kept);
    making.made = kept ? making.made : NULL;
    if (place)
        memcpy(place, &making.made, sizeof(void *));
    return status;
}

stressgrid_status create(Maker *make, const void *argument, void *handle) {
    return hand_out((Making){.make = make, .argument = argument}, handle);
}

stressgrid_status tabulate(Tabulator *make, const void *argument, stressgrid_table **tables) {
    return hand_out((Making){.tabulate = make, .argument = argument}, tables);
}

void destroy(void *handle) {
    if (handle)
        arena_close(((Handle *)handle)->arena);
}

void stressgrid_tables_free(stressgrid_table *tables) {
    destroy(tables ? tables - 1 : NULL);
}

void stopped_by_callback(UNUSED Sink *sink) {
    fail("stopped by the callback");
}

RunRequest request_for(Arena *arena, const Order *order, const char *const *further) {
    RunRequest request = {.options = DEFAULT_RUN_OPTIONS, .began = now()};
    if (!order->sweep)
        refuse("the sweep is NULL");
    const char **overrides = NULL;
    int override_count = 0;
    for (const char *const *option = order->options; option && *option; option += 2)
        if (option[1] && !strcmp(*option, "set"))
            APPEND(arena, overrides, override_count, option[1]);
        else if (!option[1] || !((further && word_index(further, *option) >= 0) ||
                                 options_set(arena, &request.options, option[0], option[1])))
            refuse(option[1] ? "unknown option '%s'" : "option '%s' has no value", option[0]);
    request.sweep = sweep_with(arena, ((const Handle *)order->sweep)->content, overrides, override_count);
    if (order->system)
        APPEND(arena, request.systems.items, request.systems.count, ((const Handle *)order->system)->content);
    else
        request.systems = sweep_systems(arena, request.sweep);
    return request;
}
