/* What is to be computed, however it was asked for: a model, the values of its parameters, and systems with their
 * scenarios. */
#pragma once

#include "host/core/models/model.h"

typedef enum { SETTING_CONSTANT, SETTING_AXIS, SETTING_DRAWN, SETTING_LISTED } SettingKind;

/* One parameter: a constant, an axis, a distribution to draw from, or a column of the table of points. */
typedef struct {
    const Parameter *parameter;
    const char *place;
    SettingKind kind;
    double *values; /* a constant has one */
    int count;
    bool logarithmic;
    Distribution distribution;
    const char *column; /* of banks.csv, which the values are factors on; or NULL */
} Setting;

typedef struct {
    const char *origin, *record; /* the second is a run.json that stood in for the sweep file; or NULL */
    const Model *model;
    Setting *settings; /* in the order of their axes */
    int setting_count;
    const Detail **details;
    int detail_count;
    int draws; /* 0 for none */
    uint64_t seed;
    bool saltelli;
    const char *rank_by; /* the column that scenarios are ranked by; NULL if they are not */

    /* The table of points, whose rows act as one axis. */
    const char *points_origin, *points_sha256;
    const int *point_lines;
    int point_count;

    /* Points will come from a caller, with values for any parameter, so the settings are only their defaults. */
    bool open;
    bool searched; /* its points will be evaluated again and again, so a batch may hold more than the grid does */
} Study;

/* A system, and the scenarios to run on it. */
typedef struct {
    const char *name; /* along the axis `system`; NULL where there is no such axis */
    const System *system;
    Scenario *scenarios; /* `steps` along the axis `scenario`, and then the parts of the random ones */
    int steps, count;
    Mix *mixes; /* per step */
} Subject;

/* The table of a random scenario's weights, which any model with scenarios has. */
extern const Detail weights_detail;

/* NULL where the study leaves a parameter at its default. */
const Setting *study_setting(const Study *study, int slot);
/* Replaces any setting of the same parameter. */
void study_put(Arena *arena, Study *study, Setting setting);
