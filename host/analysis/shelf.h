/* One number per line of the grid along an axis, kept until the next step of that axis comes by. A slow axis of a
 * large grid has millions of lines, so those go to a nameless file and memory stays flat. */
#pragma once

#include "host/base/scope.h"

#include <stdint.h>

/* The most points that may be handled between shelf_take and shelf_return. */
enum { SHELF_POINTS = 16384 };

typedef struct {
    int64_t lines, offset;
    int file; /* -1 when all are in memory */
    double *values;
} Shelf;

/* `file` is shared by many shelves; it starts as {-1, 0}. */
typedef struct {
    int descriptor;
    int64_t size;
} ShelfFile;

Shelf shelf_new(Scope *scope, int64_t lines, const char *folder, ShelfFile *file);

/* Makes ready the numbers for `count` points from `first`. The first point's is values[*at]; the next follow, and
 * wrap round to 0 at `lines`. Both return 0 or an errno, so that threads may call them. */
int shelf_take(const Shelf *shelf, int64_t first, int count, int64_t *at);
int shelf_return(const Shelf *shelf, int64_t first, int count);
/* Fails with that errno, unless it is 0. */
void require_shelved(const char *folder, int error);

/* Walks consecutive points along an axis with `count` steps, each of which lasts for the shelf's `lines` points. */
typedef struct {
    int64_t at, line;
    int step;
} Walk;

static inline bool walk_on(Walk *walk, const Shelf *shelf, int count) {
    walk->at = walk->at + 1 == shelf->lines ? 0 : walk->at + 1;
    if (++walk->line < shelf->lines)
        return false;
    walk->line = 0;
    walk->step = walk->step + 1 == count ? 0 : walk->step + 1;
    return true;
}
