/* A banking system: who holds what, who lent to whom, and its named scenarios. An absent number is NaN, and an absent
 * text is empty. */
#pragma once

#include "host/base/names.h"
#include "host/base/sparse.h"

typedef struct {
    const char *name, *country;
    double equity, rwa, expected_loss, interbank_assets, interbank_liabilities;
    int line;
} Bank;

typedef struct {
    const char *country, *sector, *issuer;
    bool marketable;
    double depth, adv, volatility, risk_weight;
    int line;
} Asset;

typedef enum { SHOCK_PRICE, SHOCK_CREDIT, SHOCK_CHARGE } ShockKind;
enum { EVERY_BANK = -1, NO_ASSET = -1 };

typedef struct {
    ShockKind kind;
    int bank, asset;
    double weight;
    int line; /* in scenarios.csv, or 0 */
} ShockRow;

typedef struct {
    const char *name;
    const char *place; /* where it is defined, without the rows' lines */
    ShockRow *rows;
    int count;
    int sole_asset; /* under {each: asset}; otherwise NO_ASSET */
} Scenario;

typedef struct {
    const char *name, *sha256;
} InputHash;

typedef struct {
    const char *label, *folder; /* the folder is empty for a system made in memory */
    bool synthetic;
    Names bank_ids, asset_ids, scenario_names;
    Bank *banks;
    Asset *assets;
    Scenario *scenarios;
    Sparse holdings, loans;
    bool only_totals; /* no loans are given, but each bank's interbank totals are */
    InputHash inputs[5];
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

/* A hash of what system_save would write, for a system that has no files. */
const char *system_fingerprint(Scope *scope, const System *system);

/* A file of this name in a folder says that the system is made up. */
#define SYNTHETIC_MARK "SYNTHETIC.txt"

/* Notes every problem in the folder before it refuses. */
System *system_load(Scope *scope, const char *folder);
/* Warns of what is allowed but likely a mistake. */
void system_review(Scope *scope, const System *system);
/* Refuses to replace a system's files unless forced. */
void system_save(Scope *scope, const System *system, const char *folder, bool force);
