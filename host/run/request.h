/* What a run or a question is to compute, and the sinks that take its results. */
#pragma once

#include "host/core/evaluator/loop.h"
#include "host/core/questions/answer.h"
#include "host/core/questions/frontier.h"
#include "host/core/reducers/reduction.h"
#include "host/files/sweep/sweep.h"

/* The options of a run, set by name and text so that the command and the library's users share one parser. */
typedef enum { FORMAT_CSV, FORMAT_NETCDF, FORMAT_NONE } ResultFormat;

typedef struct {
    BackendChoice backend;
    ResultFormat format;
    bool plots, force, resume;
} RunOptions;

#define DEFAULT_RUN_OPTIONS ((RunOptions){.backend = DEFAULT_BACKEND_CHOICE, .plots = true})

/* Returns false for an unknown name, and refuses a bad value. */
bool options_set(Arena *arena, RunOptions *options, const char *name, const char *value);

typedef struct {
    const Sweep *sweep;
    Systems systems;
    RunOptions options;
    double began;                     /* by now(), before the inputs were read */
    const char *solve, *until, *each; /* for a frontier, with one of the last two; otherwise NULL */
    Cluster *cluster;                 /* may be NULL */
    /* Each of these is optional. */
    const char *folder;
    bool in_memory;
    Sink *sink;
    StateFormat older_format; /* in which a resumed run goes on; otherwise 0 */
} RunRequest;

static inline StateFormat state_format_of(const RunRequest *request) {
    return request->older_format ? request->older_format : NEWEST_STATE_FORMAT;
}

/* Takes those three from the flags of `frontier`. */
void request_frontier(Arena *arena, RunRequest *request, const char *const *pairs);
Plan *plan_of(Arena *arena, const RunRequest *request);
/* With the reducers of a frontier, which `frontier` then describes, or else of a review; see review_reducer. */
Reduction *reduction_for(Arena *arena, const RunRequest *request, Evaluator *evaluator, Frontier *frontier,
                         bool lone_point);

/* The sink that keeps the analyses and, except for a frontier, every row. */
Sink *tables_open(Arena *arena, const RunRequest *request, Evaluator *evaluator);
Answer tables_finish(Sink *sink);

Answer tabulate_verify(Arena *arena, Evaluator *evaluator, int sample);

/* The sink that writes a run's folder: its tables as they grow, checkpoints, and at the end the analyses and figures.
 * This refuses what can be refused before anything is prepared. */
void folder_check(Arena *arena, const RunRequest *request, const Plan *plan);
/* Where the run is resumed, the sink wants only the points that the folder lacks. */
Sink *folder_open(Arena *arena, const RunRequest *request, Evaluator *evaluator);
/* Moves the sums to the card, if there is one and no results are written. Returns where results must then go. */
ResultPlace folder_move_to_card(Sink *sink);
/* `seconds` is the time of computing. Returns what run.json holds. */
json_t *folder_finish(Sink *sink, double seconds);
