/* A sweep file, checked as far as it can be without its system. */
#pragma once

#include "host/sweep/setting.h"

enum { SWEEP_FORMAT = 1 };

typedef struct {
    const char *origin, *folder, *text, *sha256;
    const char *const *overrides;
    int override_count;
    const char *title; /* may be empty */
    const Model *model;
    const Node *root, *scenarios, *plots; /* the last two may be NULL */
    Setting *settings;                    /* in file order */
    int setting_count;
    const Detail **details;
    int detail_count;
    int draws; /* 0 for none */
    uint64_t seed;
} Sweep;

/* Each override is NAME=VALUE, with the value in the file's syntax. `origin` names the text in messages. */
Sweep *sweep_parse(Scope *scope, const char *origin, const char *text, const char *const *overrides,
                   int override_count);
/* From a file, or else the shipped sweep of that name. */
Sweep *sweep_load(Scope *scope, const char *path, const char *const *overrides, int override_count);
/* Its text, or NULL. */
const char *shipped_sweep(Scope *scope, const char *name);
const Model *model_named(Scope *scope, const Node *node);
/* NULL where the sweep leaves a parameter at its default. */
const Setting *sweep_setting(const Sweep *sweep, int slot);

/* The system that the sweep names, or else the default synthetic one. */
System *sweep_system(Scope *scope, const Sweep *sweep);
/* A folder, or the word "synthetic". */
System *system_named(Scope *scope, const char *name);

/* The sweep's scenarios on a system. */
Scenario *sweep_scenarios(Scope *scope, const Sweep *sweep, const System *system, int *count);
