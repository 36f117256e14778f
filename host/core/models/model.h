/* A model describes itself in one table. Parsing, checks, help, the evaluator, the writers and the figures read that,
 * and know no model, parameter or column by name. */
#pragma once

#include "host/core/base/errors.h"
#include "host/core/base/frame.h"
#include "host/core/maths/eigen.h"
#include "host/core/models/inputs.h"
#include "host/core/models/packed_buffer.h"
#include "kernels/reference/reference.h"

enum {
    ABOVE_LEAST = 1,
    BELOW_MOST = 2,
    WHOLE = 4,
    REQUIRED = 8,
    BY_BANK = 16,    /* may be a column of banks.csv times a factor; or, for an option, a column in place of it */
    REBUILDS = 32,   /* each value needs a system prepared for it */
    UNORDERED = 64,  /* a number that only tells cases apart, so that its steps have no neighbours */
    MINOR = 128,     /* a caption does not state its default */
    BY_MARKET = 256, /* may be a column of assets.csv times a factor */
    BY_DRAW = 512,   /* may be `draw`, which gives each draw its own number, from 1 */
    DRAWN_FROM_ZERO = 1024, /* a value that is drawn must not be negative, though one that is given may be */
};

/* What a run may have. A column or an input that names some of these exists only where the run has them all. */
enum {
    WITH_PATH = 1 << CHANNEL_INCOME,
    WITH_INITIAL = 1 << CHANNEL_INITIAL,
    WITH_FIRE_SALE = 1 << CHANNEL_FIRE_SALE,
    WITH_INTERBANK = 1 << CHANNEL_INTERBANK,
    WITH_REALISED = 1 << CHANNEL_REALISED,
    WITH_HURDLE = 1 << CHANNELS,
    WITH_POLICIES = 2 * WITH_HURDLE,
    WITH_RWA = 4 * WITH_HURDLE
};

static inline bool applies(int when, int features) {
    return !(when & ~features);
}

typedef struct {
    const char *name;
    int slot;
    double fallback; /* NaN for none */
    double least, most;
    int rules;
    const char *help;
    const char *const
        *options; /* ending in NULL, for a parameter that takes one of these; its value is the place of that */
} Parameter;

typedef struct {
    const char *name;
    int at; /* among the kernel's columns, or a table's fields */
    ColumnKind kind;
    const char *help;
    bool upstream;
    const char *const *options; /* as for a parameter */
    int when;
    bool in_percent; /* its values are percentages already, and not shares */
} Column;

/* What the papers and other packages call a parameter. */
typedef struct {
    const char *ours, *const *theirs;
    const char *how; /* ours differs from theirs; may be NULL */
} Alias;

/* What readers call a parameter, a column or an option. A unit follows in brackets, and one that starts with a
 * percent sign means that values are shown a hundred times as large. Money gets its unit from the system.
 * A name that reads well as it is, such as total_loss, needs none. */
typedef struct {
    const char *name, *label;
} Term;

/* What a figure should know of a column or a parameter. */
typedef struct {
    const char *name;
    double least, most; /* the ends of its scale, if they differ */
    double mark;        /* a value to mark on that; 0 for none */
    bool has_spikes;    /* a few wild values should not set its scale */
    const char *per;    /* optional: the parameter with the sale that its unit is per */
} Guide;

/* A table as a paper prints it, for the report and for LaTeX. */
typedef struct {
    const char *name, *title, *note;
    const char *const
        *sources; /* the run's tables that it is made from; of a table under `details`, one point's rows */
    /* Gives its parts: frames of words, each named by its heading. `unit` is the system's. */
    Frames (*lay_out)(Arena *arena, const Frame *const *sources, const char *unit);
} PaperTable;

/* In such a part, a row of empty cells stands for a rule. */
static inline void put_rule(Frame *part) {
    for (int k = 0; k < part->field_count; k++)
        frame_put_label(part, "");
}

/* Points at which some outputs mean nothing, and which their maps show in grey. */
typedef struct {
    const char *const *outputs; /* NULL for no such points */
    const char *column;         /* which is at most `most` there */
    double most;
    const char *why;
} SetAside;

/* Points spread over a grid on one system, for a model to sum up. */
typedef struct {
    Arena *arena;
    const Frame *points; /* with the model's `sampled` columns */
    const System *system;
    const double *values, *const *by_bank;
    uint64_t varying;     /* a bit for each slot whose value is not the same at all points */
    const double *depths; /* up to a common factor; NULL unless they and the holdings are the same at all points */
    Names *sentences;     /* the model adds to these, and may set the next */
    SetAside set_aside;
} GridSample;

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
    /* Optional: its first column is a flag, which is mapped for each row under this title, and counted. */
    const char *flag_title;
    const Input *rows; /* optional: a column of text, for each of whose values it has a row */
} Detail;

enum { MOST_FIELDS = 96 };

#define SLOT_BIT(slot) ((uint64_t)1 << (slot))

static inline bool has_bit(uint64_t bits, int place) {
    return bits >> place & 1;
}

/* The values that a parameter takes over some points, and over the banks where it differs by bank. */
typedef struct {
    double least, most; /* NaN where they are not known before they are drawn */
    const char *place;  /* where it is set; NULL at its default */
} Span;

typedef struct Model Model;

/* A model about to run on a system. */
typedef struct {
    Arena *arena;
    const Model *model;
    const System *system;
    const Span *spans;
    const double *const *by_bank; /* per slot, the banks' or the markets' factors; NULL for none */
    const Span *factors;          /* the spans before those */
    double *defaults;             /* a check may put a better one for this system in here */
} CheckContext;

/* A system being made ready for one combination of the parameters that rebuild it. */
typedef struct {
    Arena *arena, *scratch; /* the first lasts as long as the prepared system */
    const Model *model;
    const double *values;
    const double *const *by_bank;
    const int32_t *table_at, *upstream_table_at;
    const DenseEigenSolver *eigen; /* may be NULL */
    bool reference;                /* for the reference, which reads no packed */
    uint32_t disabled;             /* a bit for each fast path that is turned off */
    System system;
    Scenario *scenarios;
    int scenario_count;
    Inputs inputs; /* the declared columns, which the reference reads too; a group may add to them */
    PackedBuffer *packed;
    double unplaced; /* the share of interbank lending that a rebuilt network leaves out */
} Preparation;

enum { WHY_SIZE = 256 };

/* Some parameters, with what follows from them. Models share groups. Every member is optional, and each list ends in a
 * zeroed entry. */
typedef struct {
    const Parameter *parameters;
    /* Notes what the system lacks, and warns of likely mistakes. */
    void (*check)(const CheckContext *context);
    /* Whether some values within the spans cannot go together. Returns the slot to blame, or 0, and says why. */
    int (*conflict)(const Model *model, const Span *spans, char why[WHY_SIZE]);
    /* Whether, on this system, a parameter rebuilds it although its rules do not say so. */
    bool (*rebuilds)(const System *system, int slot);
    void (*rebuild)(Preparation *preparation);
    void (*prepare)(Preparation *preparation); /* after every group has rebuilt */
    const Term *terms;
    const Input *inputs;
    const Alias *aliases;
    /* The column with the loss that the group adds, and a bit for each slot whose default makes that largest. */
    const char *contagion;
    uint64_t (*harsh_defaults)(const Span *spans);
    /* Notes where its inputs contradict each other or the system. `stressgrid check` calls it without a sweep too. */
    void (*check_inputs)(Arena *arena, const System *system);
    const Guide *guides;
    const PaperTable *paper_tables;
} ParameterGroup;

enum {
    NEEDS_SCENARIO = 1,
    NEEDS_LOANS = 2,
    NEEDS_PACKED_HOLDINGS = 4, /* these three on the CPU only: see host/core/evaluator/packing.h */
    NEEDS_DEBTS = 8,
    NEEDS_SUPERNODES = 16,
    NEEDS_DRAWS = 32,        /* it has random numbers of its own */
    NEEDS_F64 = 64,          /* its kernel cannot tell when single precision misleads it, so `mixed` means `f64` */
    SCENARIO_OPTIONAL = 128, /* these two soften the first two: it has work to do without them */
    LOANS_OPTIONAL = 256
};

enum { EXPLAINS_SALES = 1, EXPLAINS_LOANS = 2, EXPLAINS_SHARES = 4 /* it can make banks safe */ };

/* Which tile program runs. */
typedef struct {
    const char *program;
    bool after_upstream;
} Route;

struct Model {
    const char *name, *title, *summary;
    const Term *terms;                   /* those that its groups do not have; may be NULL */
    const ParameterGroup *const *groups; /* this list, like all below, ends in a zeroed entry */
    const Column *columns;
    const Detail *details;
    int kernel_columns, needs;
    int channels; /* the WITH_ bits of those in its accounts, and WITH_PATH if it can follow one; 0 for no accounts */
    int rounds_column; /* the kernel's count of rounds; 0 where there are always `fixed_rounds` */
    int fixed_rounds;
    const char *const *pictured; /* the columns drawn by default; the first is the headline */
    const char *const *surfaces; /* those also drawn in three dimensions */
    const char *unique_column;   /* optional: a flag that is 0 where a worse outcome is self-fulfilling */
    /* Optional: columns that a sweep may be about, and what the model says of them where its figures show the first
     * two. */
    const char *const *sampled;
    void (*sum_up)(GridSample *sample);
    const char *program;
    Route (*route)(const double *values); /* in place of that, where options choose among programs */
    void (*reference)(Point *point);
    int explains;              /* the channels in which its reference can say who lost because of whom */
    const Model *upstream;     /* optional: one that runs first, and whose results points may share */
    int handoff_fields[2];     /* per bank, in its TABLE_HANDOFF: without a path, and with one */
    const char *upstream_runs; /* what run.json calls their number */
};

/* Ends in NULL. */
extern const Model *const all_models[];
/* The columns that follow a model's own; and the tables of its accounts: see accounts.c. */
extern const Column further_columns[];
extern const Detail groups_detail, failures_detail;
/* Of names that several models have. */
extern const Term shared_terms[];

/* The parameters one by one; NULL after the last. */
const Parameter *model_parameter_at(const Model *model, int position);
/* The same for the columns of the system that it reads. */
const Input *model_input_at(const Model *model, int position);
const Parameter *model_parameter(const Model *model, int slot);
/* NULL if the model has none of that name. */
const Parameter *model_parameter_named(const Model *model, const char *name);
/* Text to follow a complaint about a name that is none of them. */
const char *model_parameter_hint(Arena *arena, const Model *model, const char *name);
/* Each gives NULL for a name that has none. */
const char *term_label(const Term *terms, const char *name);
const char *model_label(const Model *model, const char *name);
/* All zeros for a name that has none. */
Guide model_guide(const Model *model, const char *name);
/* Adds those that apply to a list that APPEND has grown. */
void add_columns(Arena *arena, Column **list, int *count, const Column *columns, int features);
/* Whether some run of it has these features. */
bool model_may_have(const Model *model, int when);
Route model_route(const Model *model, const double *values);

bool parameter_allows(const Parameter *parameter, double value);
/* As in "from 0 to 1" or "one of: a, b". */
const char *parameter_range(Arena *arena, const Parameter *parameter);
const char *parameter_text(Arena *arena, const Parameter *parameter, double value);
int word_count(const char *const *words);
