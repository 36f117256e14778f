/* The fields of the table `groups`: the kernel's, then two that the plan knows, then those that follow from both. */
#pragma once

#include "host/core/models/model.h"

enum {
    GROUP_BANKS = ACCOUNT_FIELDS,
    GROUP_RWA,
    GROUP_RATIO_BEFORE,
    GROUP_POINTS, /* for each channel */
    GROUP_RATIO_AFTER = GROUP_POINTS + CHANNELS,
    GROUP_FIELDS
};

/* How a sentence names each channel. */
extern const char *const channel_words[CHANNELS];

/* The banks of a system in groups, under each of some groupings in turn. */
typedef struct {
    Frame *rows; /* by, group and perhaps name; then banks and rwa, which is NaN unless all members have one */
    Sparse members;
} Groups;

/* A grouping is `all`, `bank`, or a column of banks.csv. Refuses any other. */
void require_grouping(Arena *arena, const System *system, const char *by, const char *place);
/* In order of first appearance. */
Groups group_banks(Arena *arena, const System *system, const Names *groupings, bool with_names);
/* How many banks have rwa. */
int count_with_rwa(const System *system);
