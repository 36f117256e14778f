/* A file that grows by batches of results, and can be taken up again where a checkpoint left it. */
#pragma once

#include "host/core/base/thread_pool.h"
#include "host/core/plan/plan.h"

typedef struct Writer Writer;
struct Writer {
    const char *name;
    double estimated_bytes;
    int64_t size; /* all that `open` needs to go on from here */
    /* A size of 0 starts the file afresh. */
    void (*open)(Writer *writer, const char *path, int64_t size);
    void (*add)(Writer *writer, const Batch *batch);
    /* Optional: hands all that was added to the operating system. */
    void (*flush)(Writer *writer);
    bool reduced; /* its rows come from a reducer, and so start afresh when that does */
};

/* `block` is a details table, or NULL for the results. */
Writer *csv_writer(Arena *arena, const Plan *plan, const Block *block, ThreadPool *pool);
Writer *netcdf_writer(Arena *arena, const Plan *plan);
/* After each batch, takes away the rows that a reducer has added to the frame. */
Writer *frame_writer(Arena *arena, Frame *frame);

/* For the writers of CSV: opens the file, cuts it to `size`, and writes the header if that is 0. */
int open_growing(Arena *arena, Writer *writer, const char *path, int64_t size, const char *header);

/* Reads a run's results back as it wrote them. Points must be asked for in rising order. */
typedef struct Reader Reader;
struct Reader {
    /* Fills a value for each of the grid's columns, then the status. */
    void (*read)(Reader *reader, int64_t point, double *values);
};

Reader *csv_reader(Arena *arena, const Grid *grid, const char *path);
Reader *netcdf_reader(Arena *arena, const Grid *grid, const char *path);

enum { RESULT_FORMAT = 1 };
