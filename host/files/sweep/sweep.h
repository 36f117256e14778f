/* A sweep file, checked as far as it can be without its systems; and the plan that it makes with them. */
#pragma once

#include "host/core/questions/condition.h"
#include "host/files/disk/json.h"
#include "host/files/text/tree.h"

enum { SWEEP_FORMAT = 1 };

/* Then NULL. An override may set those from FIRST_SET_KEY, and the packages take those from FIRST_KEYWORD as keywords.
 * Python writes them in this order, into a text by which an interrupted run is known, so a new key goes last. */
extern const char *const sweep_keys[];
enum { FIRST_SET_KEY = 3, FIRST_KEYWORD };

typedef struct {
    Study study; /* without the table of points, which is read for a plan */
    const char *folder, *text, *sha256;
    const char *const *overrides;
    int override_count;
    const char *title;                    /* may be empty */
    const Node *root, *scenarios, *plots; /* the last two may be NULL; the scenarios may be a path */
    const json_t *earlier;                /* the run.json that it came from; or NULL */
} Sweep;

/* Each override is NAME=VALUE, with the value in the file's syntax. `origin` names the text in messages. */
Sweep *sweep_parse(Arena *arena, const char *origin, const char *text, const char *const *overrides,
                   int override_count);
/* From a file, which may be a run's run.json, or else the shipped sweep of that name. */
Sweep *sweep_load(Arena *arena, const char *path, const char *const *overrides, int override_count);
/* The sweep that a run.json records. The overrides apply after those that the run had. */
Sweep *sweep_of_run(Arena *arena, const json_t *manifest, const char *const *overrides, int override_count);
/* The same with further overrides. */
const Sweep *sweep_with(Arena *arena, const Sweep *sweep, const char *const *overrides, int override_count);
/* Its text, or NULL. */
const char *shipped_sweep(Arena *arena, const char *name);
const Model *model_named(Arena *arena, const Node *node);

/* Several are an axis, and so is a list of one. */
typedef struct {
    const System **items;
    int count;
    bool is_axis;
} Systems;

/* Those that the sweep names, or else the default synthetic one. */
Systems sweep_systems(Arena *arena, const Sweep *sweep);
/* A folder, a workbook, or the word "synthetic". */
System *system_named(Arena *arena, const char *name);

/* The study may be the sweep's own, or one made from it. */
Plan *sweep_plan(Arena *arena, const Sweep *sweep, const Study *given, Systems systems);
/* A hash of each input, by name. */
json_t *plan_inputs(Arena *arena, const Sweep *sweep, const Plan *plan);

/* For sweep_plan: a system with the sweep's scenarios, and the named ones in `more`. */
Subject sweep_subject(Arena *arena, const Sweep *sweep, const System *system, const Names *more);
/* The key `policies`: what they set, and what they do to a system. The second gives NULL without any. */
void read_policies(Arena *arena, Study *study, const Node *node);
const Edit *policy_edits(Arena *arena, const Node *node, const System *system);
/* Notes a problem: the model has no parameter of that name. */
void complain_of_parameter(Arena *arena, const Model *model, const Node *key);
/* Adds the table of points to the study. Its scenarios, which `names` gets, are numbered as in there. */
void read_points(Arena *arena, const char *path, Study *study, Names *names);

/* The columns and conditions that a question names.
 * One of the model's own. `flag` is for messages. */
const Column *output_named(Arena *arena, const Plan *plan, const char *flag, const char *name);
/* As --until gives it. */
Condition condition_parse(Arena *arena, const Plan *plan, const char *text);

/* What a sweep file says of one parameter: a constant, an axis or a distribution, perhaps times a column. */
Setting setting_parse(Arena *arena, const Parameter *parameter, const Node *node);

/* The files of its sweep, its systems and its points. */
Names plan_files(Arena *arena, const Plan *plan);
