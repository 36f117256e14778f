/* A run's folder. Until the run ends, its tables are NAME.partial, and a checkpoint says how much of them is good and
 * which file has the reducers' state. */
#pragma once

#include "host/files/disk/files.h"
#include "host/files/results/manifest.h"
#include "host/files/results/state.h"

typedef struct {
    Arena *arena;
    const char *folder;
    json_t *manifest; /* its "files" lists all that the run writes */
    Writer **writers;
    int writer_count;
    size_t state_size;
    int state_format; /* a saved state in another is not read, and the reducers start again from the results */
    bool needs_state; /* its reducers read more than the results, so they cannot be replayed from those */

    /* From store_open. */
    State *state;
    int64_t done;            /* points stored */
    bool finished;           /* the folder already held this very run, complete */
    const char *saved_state; /* of those points; NULL where they must be read back from the results */

    int turn; /* which of the two files takes the state next */
    double last_checkpoint, checkpoint_seconds;
    struct {
        Arena *arena;
        json_t *record;
        DiskSync *sync;
    } pending; /* a checkpoint whose files are still on their way to the disk */
} Store;

#define CHECKPOINT_FILE "checkpoint.json"

typedef enum { STORE_NEW, STORE_FORCE, STORE_RESUME } StoreMode;

/* Locks the folder until the arena closes, and opens the writers. Nothing is changed if it refuses. */
void store_open(Store *store, StoreMode mode, const Plan *plan);
/* Hands a batch to the writers; while it is being read back, only to those that take their rows from reducers. */
void store_add(Store *store, const Batch *batch, bool read_back);
/* Waits until all that was added is written. A writer may only now find that the disk is full. */
void store_flush(const Store *store);
/* Whether it is time for a checkpoint, which is at least `seconds` after the last. */
bool store_checkpoint_due(Store *store, double seconds);
/* Covers all that was added, and the state as it is. With `wait`, it is on the disk when this returns. */
void store_checkpoint(Store *store, bool wait);
/* Gives the tables their names, and writes run.json. */
void store_finish(Store *store);
