/* A model describes itself in one table. Parsing, checks, help, the engine and the writers all read that. */
#pragma once

#include "host/sweep/image.h"
#include "kernels/reference/reference.h"

enum { ABOVE_LEAST = 1, BELOW_MOST = 2, WHOLE = 4, REQUIRED = 8 };

typedef struct {
    const char *name;
    int slot;
    double fallback; /* NaN for none */
    double least, most;
    int rules;
    const char *help;
    const char *const *words; /* ending in NULL, for a parameter given by a word; its value is the word's place */
} Parameter;

/* How a column is compared and shown. */
typedef enum { MONEY, RATIO, COUNT } ColumnKind;

typedef struct {
    const char *name;
    int at; /* among the kernel's columns, or a table's fields */
    ColumnKind kind;
    const char *help;
    bool upstream;
} Column;

/* A table under `details`. */
typedef struct {
    const char *name;
    const char *label; /* the heading of the column that names its rows; NULL if it has one row per point */
    int table, fields;
    const Column *columns;
    bool upstream;
    /* Optional: turns one of the kernel's rows into `expansion` rows of `derived_fields`. Threads call it. */
    void (*derive)(const double *row, double *derived);
    int expansion, derived_fields;
    const char *const *row_names; /* of those rows, where there are several */
} Detail;

enum { MOST_FIELDS = 96 };

/* What a model adds to a system's image. */
typedef struct {
    Scope *scope;
    const System *system;
    Image *image;
    const int32_t *table_at;
} Preparation;

enum {
    NEEDS_SCENARIO = 1,
    NEEDS_DEPTHS = 2,
    NEEDS_INDICES = 4,
    NEEDS_LOANS = 8,
    NEEDS_PACKED_HOLDINGS = 16, /* these two on the CPU only: see host/sweep/packing.h */
    NEEDS_PACKED_DEBTS = 32
};

typedef struct Model {
    const char *name, *summary;
    const Parameter *const *groups; /* of parameters. This list, like all below, ends in a zeroed entry */
    const Column *columns;
    const Detail *details;
    int kernel_columns, needs;
    int rounds_column; /* the kernel's count of rounds; 0 where there are always `fixed_rounds` */
    int fixed_rounds;
    const char *const *pictured; /* the columns drawn by default; the first is the headline */
    const char *const *surfaces; /* those also drawn in three dimensions */
    const char *const *programs; /* tile programs, chosen by the word in `program_slot` if there are several */
    int program_slot;
    void (*reference)(Point *point);
    void (*check)(Scope *scope, const System *system); /* optional: notes what the system lacks */
    void (*prepare)(const Preparation *preparation);   /* optional */
    const struct Model *upstream;                      /* optional: a stage that runs first */
} Model;

/* Ends in NULL. */
extern const Model *const all_models[];

/* The parameters one by one; NULL after the last. */
const Parameter *model_parameter_at(const Model *model, int position);
const Parameter *model_parameter(const Model *model, int slot);
bool parameter_allows(const Parameter *parameter, double value);
/* As in "from 0 to 1" or "one of: a, b". */
const char *parameter_range(Scope *scope, const Parameter *parameter);
const char *parameter_text(Scope *scope, const Parameter *parameter, double value);
/* The sectors of the markets, as they first appear. */
Names market_sectors(Scope *scope, const System *system);
