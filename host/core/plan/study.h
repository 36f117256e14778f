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
    const char *column; /* of banks.csv or assets.csv, which the values are factors on; or NULL */
    bool by_draw;       /* a constant that stands for the draw's number, from 1 */
} Setting;

/* One step of the axis `policy`. What it does to a system is that system's Edit. */
typedef struct {
    const char *name;
    Setting *settings; /* constants, in place of the study's */
    int setting_count;
} Policy;

typedef struct {
    const double *capital, *depth_factors; /* by bank and by market; either may be NULL */
    double spent;
} Edit;

typedef struct {
    const char *origin, *record; /* the second is a run.json that stood in for the sweep file; or NULL */
    const Model *model;
    Setting *settings; /* in the order of their axes */
    int setting_count;
    const Detail **details;
    int detail_count;
    Names groupings;    /* of the table `groups` */
    Names descriptions; /* the tables about the system that it asks for */
    Policy *policies;
    int policy_count;
    bool is_path; /* its scenarios are periods, each of which goes on from the last */
    int draws;    /* 0 for none */
    uint64_t seed;
    bool saltelli;
    const char *rank_by; /* the column that scenarios are ranked by; NULL if they are not */

    /* The table of points, whose rows act as one axis. */
    const char *points_origin, *points_sha256;
    const int *point_lines;
    int point_count;

    /* Points will come from a caller, with values for any parameter, so the settings are only their defaults. */
    bool open;
    bool searched;    /* its points will be evaluated again and again, so a batch may hold more than the grid does */
    bool with_totals; /* TABLE_TOTALS is wanted, even without a hurdle */
} Study;

/* A system, and the scenarios to run on it. */
typedef struct {
    const char *name; /* along the axis `system`; NULL where there is no such axis */
    const System *system;
    Scenario *scenarios; /* `steps` along the axis `scenario`, and then the parts of the random ones */
    int steps, count;
    Mix *mixes;        /* per step */
    const Edit *edits; /* per policy */
} Subject;

/* The table of a random scenario's weights, which any model with scenarios has. */
extern const Detail weights_detail;

/* NULL where the study leaves a parameter at its default. */
const Setting *study_setting(const Study *study, int slot);
/* Replaces any setting of the same parameter. */
void study_put(Arena *arena, Study *study, Setting setting);
void study_add_detail(Arena *arena, Study *study, const Detail *detail);
/* The WITH_ bits that do not depend on a system. */
int study_features(const Study *study);
/* The columns of its results that the model computes. */
Column *study_columns(Arena *arena, const Study *study, int *count);
