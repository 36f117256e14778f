/* A banking system: who holds what, who lent to whom, and its named scenarios. */
#pragma once

#include "host/core/base/names.h"
#include "host/core/base/sparse.h"
#include "host/core/system/columns.h"

/* The country of what the data do not assign to one. ISO 3166 leaves this code to its users. */
#define UNNAMED_COUNTRIES "XX"

/* The rows of holdings.csv or interbank.csv as they were given, where the file has further columns; otherwise none. */
typedef struct {
    Entry *entries;
    DataTable further;
} AmountRows;

typedef struct {
    const char *name, *path;
    const char *sha256; /* NULL for a table that came from memory */
} InputHash;

typedef struct {
    const char *label, *folder;        /* the folder is empty for a system made in memory */
    const char *unit, *title, *source; /* may be empty */
    bool synthetic;
    Names bank_ids, asset_ids, scenario_names;
    DataTable banks, assets;
    AmountRows holding_rows, loan_rows;
    Scenario *scenarios;
    Sparse holdings, loans;
    bool only_totals; /* no loans are given, but each bank's interbank totals are */
    InputHash inputs[SYSTEM_FILES];
    int input_count;

    /* From system_finish. A market is a marketable asset. */
    int bank_count, asset_count, market_count;
    int *market_asset, *asset_market;
    Sparse securities; /* the holdings of markets */
    Sparse holders;    /* the transpose of all holdings */
    double *equity, *lent, *owed;
} System;

/* What a reader or generator fills, to be turned into a System's matrices. */
typedef struct {
    Arena *arena;
    System *system;
    Entries holdings, loans;
} Builder;

Builder builder_start(Arena *arena, const char *label);
/* Each adds a row that is otherwise blank, and returns its number; or -1 if the name is taken. */
int builder_add_bank(Builder *builder, const char *id, double equity, int line);
int builder_add_asset(Builder *builder, const char *id, bool marketable, int line);
void builder_add_shock(Builder *builder, const char *scenario, int bank, int asset, double weight, int line);
/* A further column of holdings.csv, with a value for each holding so far. No holding may follow. */
void builder_add_holdings_column(const Builder *builder, const char *name, double *values);
System *builder_finish(Builder *builder);
/* Fills the derived members from the tables, `holdings` and `loans`. */
void system_finish(Arena *arena, System *system);
ShockRow shock_row(const System *system, int bank, int asset, double weight);
/* "file:line" for messages. */
const char *system_place(Arena *arena, const System *system, const char *file, int line);

const char *bank_place(Arena *arena, const System *system, int bank);
const char *asset_place(Arena *arena, const System *system, int asset);
/* For messages: its name where it has one, and otherwise its identifier. */
const char *bank_name(const System *system, int bank);

typedef enum { TOTAL_NOT, TOTAL_MAYBE, TOTAL_SURELY } TotalVerdict;
/* Per bank, whether it is a row of totals or subtotals: by its name, or because it sums its neighbours. */
TotalVerdict *find_totals(Arena *arena, const System *system);
/* Warns of what is allowed but likely a mistake. */
void warn_of_likely_mistakes(Arena *arena, const System *system);
/* Each bank's holdings and loans. */
double *total_assets(Arena *arena, const System *system);
/* What a tolerance is a share of: each bank's equity, or its total assets where it has none. */
double *tolerance_scales(Arena *arena, const System *system);
/* Of those banks that have any. */
double total_equity(const System *system);
/* Any numeric column of banks.csv; or of assets.csv, by market. Refuses, at `place`, one that is absent or has a gap.
 */
const double *market_column(Arena *arena, const System *system, const char *name, const char *place);
const double *bank_column(Arena *arena, const System *system, const char *name, const char *place);
/* By asset, with NaN for its gaps. */
const double *asset_column(Arena *arena, const System *system, const char *name, const char *place);
/* For readers: each bank's name where it has one of its own, and otherwise its identifier. */
const char **bank_titles(Arena *arena, const System *system);
