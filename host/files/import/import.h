/* Systems from other programs' files. Each notes every problem before it refuses. */
#pragma once

#include "host/core/system/system.h"
#include "host/files/text/table.h"
#include "host/files/text/tree.h"

typedef struct {
    const char *const *files;
    int file_count;
    const char *const *flags; /* names and values, then NULL; `stressgrid import --help` explains each */
} ImportOptions;

System *import_neva(Arena *arena, const ImportOptions *options);
System *import_table(Arena *arena, const ImportOptions *options);
System *import_eba2011(Arena *arena, const ImportOptions *options);
System *import_fdic(Arena *arena, const ImportOptions *options);
System *import_syslosseval(Arena *arena, const ImportOptions *options);

/* For the importers: banks and loans as read, before any is dropped. */
typedef struct {
    Arena *arena;
    const ImportOptions *options;
    Builder read;
    const char *bank_file;
    int nonpositive_loans;
    bool without_scenario; /* it is not to get the one that hits all assets */
} Intake;

/* NULL if it was not given. */
const char *intake_flag(const Intake *intake, const char *name);
Intake intake_start(Arena *arena, const ImportOptions *options, int least_files, int most_files, const char *usage);
/* Of file number `file`. The sheets that --sheet names go to the workbooks in turn. */
TableSource intake_source(Arena *arena, const ImportOptions *options, int file);
Table *intake_table(Arena *arena, const ImportOptions *options, int file, const char *const *headings);
/* -1 after a problem. */
int intake_bank(Intake *intake, const char *id, double equity, int line);
/* Carries a column over into banks.csv, unless that has one of its name. The table has a row for each bank. */
void intake_column(Intake *intake, Table *table, int column);
/* `place` is "file:line". Banks of -1 and amounts of NaN have had their problem noted. */
void intake_loan(Intake *intake, const char *place, int lender, int borrower, double amount);
void intake_loan_list(Intake *intake, Table *table, const char *lender, const char *borrower, const char *amount);
/* Drops rows of totals, and insolvent banks if asked to; says what was dropped, and adds a scenario that hits all
 * assets. With an `external` asset, loans to dropped banks become holdings of that. */
System *intake_finish(Intake *intake, int external);

/* The sovereign bond markets of the package syslosseval. */
#define OTHER_COUNTRIES "Rest_of_the_world"

/* Adds an asset bond-COUNTRY for each row of `volumes`: for those of one year, if it has a column Year. Volatility is
 * its own column, or else comes from that year's daily `indices`. Either table may be NULL; without volumes, the
 * markets are those of the package, and have no depth. */
void add_bond_markets(Builder *read, Table *volumes, Table *indices, int year, bool as_published);
