/* What all public functions share. Each is one attempt, and hands out things with the arena that owns them. */
#pragma once

#include "host/run/run.h"
#include "stressgrid.h"

/* Every opaque type is one of these. */
typedef struct {
    Arena *arena;
    void *content;
} Handle;

stressgrid_status enter(Work *work, void *argument);

typedef void *Maker(Arena *arena, const void *argument);
/* Sets `*handle`, which is a pointer to an opaque type. */
stressgrid_status create(Maker *make, const void *argument, void *handle);
void destroy(void *handle);

typedef Frames Tabulator(Arena *arena, const void *argument);
stressgrid_status tabulate(Tabulator *make, const void *argument, stressgrid_table **tables);

/* A Sink's `stop`. */
void stopped_by_callback(Sink *sink);

/* The arguments that say what to compute. */
typedef struct {
    const stressgrid_sweep *sweep;
    const stressgrid_system *system;
    const char *const *options;
} Order;

/* `further` are the names of options that the caller reads itself, then NULL; or NULL. */
RunRequest request_for(Arena *arena, const Order *order, const char *const *further);

/* A system from a caller's arrays, held to the same rules as one from files. */
typedef struct {
    size_t banks, assets;
    const stressgrid_column *bank_columns, *asset_columns;
    const double *holdings, *loans;
} Arrays;

System *system_from_arrays(Arena *arena, const Arrays *arrays);
