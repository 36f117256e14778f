/* Tables about the banking system itself, which a sweep asks for under `describe`. They need no run of the model. */
#pragma once

#include "host/core/models/reading.h"
#include "host/core/plan/plan.h"

/* A plan's one system, under its allocation. */
typedef struct {
    Arena *arena;
    const Plan *plan;
    System system;
} Described;

typedef struct {
    const char *name;
    const char *const *labels; /* its columns of words, which come first */
    const Column *columns;     /* each one's help is its label, as in a Term */
    /* A bit for each parameter that it depends on, and which must be a constant. The model must have them. */
    uint64_t reads;
    void (*fill)(const Described *described, Frame *table);
    const PaperTable *paper_table; /* may be NULL */
    const char *remark;            /* for the caption of a figure that shows it; may be NULL */
} Description;

#define DEPTH_SLOTS (SLOT_BIT(PARAM_DEPTH_RULE) | SLOT_BIT(PARAM_DEPTH_CONSTANT) | SLOT_BIT(PARAM_HORIZON))
#define COLUMNS(...) ((const Column[]){__VA_ARGS__, {0}})

/* Each is in the file of its name; the second is with the first, and `sizes` with `exposures`. */
extern const Description overlaps_description, eigenvalues_description, impacts_description, sizes_description,
    exposures_description, loss_rates_description, greenwood_description;
/* Ends in NULL. */
extern const Description *const all_descriptions[];

/* Each gives NULL for a name that it does not know. */
const Description *description_named(const char *name);
const Column *description_column(const char *name);
/* Whether it has a row for each bank, so that a figure of the table `banks` may show its columns too. */
bool is_by_bank(const Description *description);

/* Refuses a plan that it does not fit. */
Frame *describe(Arena *arena, const Plan *plan, const Description *description);
/* Under the plan's depth_rule, depth_constant and horizon, with each market's own factor but without the common one. */
double *estimated_depths(const Described *described);
