/* A banking system: who holds what, who lent to whom, and its named scenarios. */
#pragma once

#include "host/core/base/names.h"
#include "host/core/base/sparse.h"

/* A further column of banks.csv, which a sweep may name. */
typedef struct {
    const char *name;
    double *values;
    const char *fault; /* why it is not a number for every bank; or NULL */
} BankColumn;

typedef struct {
    const char *name, *path;
    const char *sha256; /* NULL for a table that came from memory */
} InputHash;

typedef struct {
    const char *label, *folder;        /* the folder is empty for a system made in memory */
    const char *unit, *title, *source; /* may be empty */
    bool synthetic;
    BankColumn *columns;
    int column_count;
    Names bank_ids, asset_ids, scenario_names;
    Bank *banks;
    Asset *assets;
    Scenario *scenarios;
    Sparse holdings, loans;
    bool only_totals; /* no loans are given, but each bank's interbank totals are */
    InputHash inputs[6];
    int input_count;

    /* From system_finish. A market is a marketable asset. */
    int bank_count, asset_count, market_count;
    int *market_asset, *asset_market;
    Sparse securities; /* the holdings of markets */
    Sparse holders;    /* the transpose of all holdings */
    double *lent, *owed;
} System;

/* What a reader or generator fills, to be turned into a System's matrices. */
typedef struct {
    Scope *scope;
    System *system;
    Entries holdings, loans;
} Builder;

Builder builder_start(Scope *scope, const char *label);
/* Each returns -1 if the name is taken. */
int builder_add_bank(Builder *builder, const char *id, Bank bank);
int builder_add_asset(Builder *builder, const char *id, Asset asset);
void builder_add_shock(Builder *builder, const char *scenario, int bank, int asset, double weight, int line);
System *builder_finish(Builder *builder);
Bank plain_bank(double equity);
Asset plain_asset(bool marketable);

/* Fills the derived members from `holdings` and `loans`. */
void system_finish(Scope *scope, System *system);
ShockRow shock_row(const System *system, int bank, int asset, double weight);
/* "file:line" for messages. */
const char *system_place(Scope *scope, const System *system, const char *file, int line);

/* Warns of what is allowed but likely a mistake. */
void system_review(Scope *scope, const System *system);

Books system_books(const System *system);
/* Each bank's holdings and loans. */
double *total_assets(Scope *scope, const System *system);
/* What a tolerance is a share of: each bank's equity, or its total assets where it has none. */
double *tolerance_scales(Scope *scope, const System *system);
/* Of those banks that have any. */
double total_equity(const System *system);
/* Any numeric column of banks.csv. Refuses, at `place`, one that is absent or has a gap. */
const double *bank_column(Scope *scope, const System *system, const char *name, const char *place);
/* For readers: each bank's name where it has one of its own, and otherwise its identifier. */
const char **bank_titles(Scope *scope, const System *system);
/* The sectors of the markets, as they first appear. */
Names market_sectors(Scope *scope, const System *system);
