/* A file that grows by batches of results, and can be taken up again where a checkpoint left it. */
#pragma once

#include "host/sweep/plan.h"

typedef struct Writer Writer;
struct Writer {
    const char *name;
    double estimated_bytes;
    int64_t size; /* all that `open` needs to go on from here */
    /* A size of 0 starts the file afresh. */
    void (*open)(Writer *writer, const char *path, int64_t size);
    void (*add)(Writer *writer, const Batch *batch);
    /* Hands all that was added to the operating system. */
    void (*flush)(Writer *writer);
};

/* `block` is a details table, or NULL for the results. */
Writer *csv_writer(Scope *scope, const Plan *plan, const Block *block, int threads);
Writer *netcdf_writer(Scope *scope, const Plan *plan);

/* Reads a run's results back. Points must be asked for in rising order. */
typedef struct Reader Reader;
struct Reader {
    /* Fills a value for each of the grid's columns, then the status. */
    void (*read)(Reader *reader, int64_t point, double *values);
};

Reader *csv_reader(Scope *scope, const Grid *grid, const char *path);
Reader *netcdf_reader(Scope *scope, const Grid *grid, const char *path);

enum { RESULT_FORMAT = 1 };
