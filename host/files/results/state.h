/* The memory of a run's reducers. A slow axis of a large grid has millions of lines to remember, so a large state is
 * mapped from a nameless file in the run's folder, and memory stays flat. */
#pragma once

#include "host/core/base/arena.h"

typedef struct {
    double *numbers;
    size_t count;
    bool mapped;
} State;

/* Zeros. */
State *state_open(Arena *arena, const char *folder, size_t count);
/* Gives back the memory of what is in the file. */
void state_rest(const State *state);
void state_save(Arena *arena, const State *state, const char *path);
/* Whether the file holds a state of this size. */
bool state_fits(const char *path, size_t count);
void state_load(Arena *arena, const State *state, const char *path);
