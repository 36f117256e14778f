/* The library's functions for R. Each returns a list of the value, the status, the message and the warnings, and the R
 * code raises the conditions: no jump of R's may pass through the library. */
#include <Rinternals.h>

#include <R_ext/Rdynload.h>
#include <R_ext/Utils.h>
#include <math.h>
#include <stdio.h>
#include <stressgrid.h>
#include <string.h>

enum { MOST_WARNINGS = 32, WARNING_SIZE = 2048, INTERRUPTED = -1 };

static struct {
    char warnings[MOST_WARNINGS][WARNING_SIZE];
    int count, interrupted;
} heard;

static void hear_warning(void *user, const char *message) {
    (void)user;
    if (heard.count < MOST_WARNINGS)
        snprintf(heard.warnings[heard.count++], WARNING_SIZE, "%s", message);
}

static void check_interrupt(void *unused) {
    (void)unused;
    R_CheckUserInterrupt();
}

static int hear_progress(void *user, double done, double total) {
    (void)user, (void)done, (void)total;
    return heard.interrupted |= !R_ToplevelExec(check_interrupt, NULL);
}

static SEXP outcome(stressgrid_status status, SEXP value) {
    const int count = heard.count, code = heard.interrupted ? INTERRUPTED : (int)status;
    heard.count = heard.interrupted = 0;
    PROTECT(value);
    SEXP list = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"value", "status", "message", "warnings", ""}));
    SET_VECTOR_ELT(list, 0, value);
    SET_VECTOR_ELT(list, 1, Rf_ScalarInteger(code));
    SET_VECTOR_ELT(list, 2, Rf_ScalarString(Rf_mkCharCE(stressgrid_last_error(), CE_UTF8)));
    SEXP warnings = SET_VECTOR_ELT(list, 3, Rf_allocVector(STRSXP, count));
    for (int k = 0; k < count; k++)
        SET_STRING_ELT(warnings, k, Rf_mkCharCE(heard.warnings[k], CE_UTF8));
    UNPROTECT(2);
    return list;
}

/* The tag says what it is. */
enum { SYSTEM, SWEEP, EVALUATOR, TABLES };

static void release(SEXP handle) {
    void *address = R_ExternalPtrAddr(handle);
    const int kind = Rf_asInteger(R_ExternalPtrTag(handle));
    R_ClearExternalPtr(handle);
    if (kind == SYSTEM)
        stressgrid_system_free(address);
    else if (kind == SWEEP)
        stressgrid_sweep_free(address);
    else if (kind == EVALUATOR)
        stressgrid_evaluator_free(address);
    else
        stressgrid_tables_free(address);
}

static SEXP handle_for(void *address, int kind, SEXP needs) {
    PROTECT(needs);
    SEXP tag = PROTECT(Rf_ScalarInteger(kind)), handle = PROTECT(R_MakeExternalPtr(address, tag, needs));
    R_RegisterCFinalizerEx(handle, release, FALSE);
    UNPROTECT(3);
    return handle;
}

static void *address_of(SEXP handle) {
    return TYPEOF(handle) == EXTPTRSXP ? R_ExternalPtrAddr(handle) : NULL;
}

/* As the file system has it: in the locale's encoding; or in UTF-8, where R could only write escapes for that. NULL for
 * a vector of none. */
static const char *path_of(SEXP path) {
    if (!Rf_xlength(path))
        return NULL;
    SEXP text = STRING_ELT(path, 0);
    const char *native = Rf_getCharCE(text) == CE_BYTES ? CHAR(text) : Rf_translateChar(text);
    return strchr(native, '<') && !strchr(CHAR(text), '<') ? Rf_translateCharUTF8(text) : native;
}

static const char *const *texts_of(SEXP texts) {
    const char **list = (const char **)R_alloc((size_t)Rf_xlength(texts) + 1, sizeof *list);
    for (R_xlen_t k = 0; k < Rf_xlength(texts); k++)
        list[k] = Rf_translateCharUTF8(STRING_ELT(texts, k));
    list[Rf_xlength(texts)] = NULL;
    return list;
}

/* Each is doubles. One with the attribute `words` holds places in that. */
static const stressgrid_column *columns_of(SEXP list) {
    const char *const *names = texts_of(Rf_getAttrib(list, R_NamesSymbol));
    stressgrid_column *columns = (stressgrid_column *)R_alloc((size_t)Rf_xlength(list) + 1, sizeof *columns);
    for (R_xlen_t k = 0; k < Rf_xlength(list); k++) {
        SEXP words = Rf_getAttrib(VECTOR_ELT(list, k), Rf_install("words"));
        columns[k] =
            (stressgrid_column){names[k], REAL(VECTOR_ELT(list, k)), Rf_isNull(words) ? NULL : texts_of(words)};
    }
    columns[Rf_xlength(list)] = (stressgrid_column){NULL, NULL, NULL};
    return columns;
}

static SEXP factor_from(const stressgrid_column *column, R_xlen_t rows) {
    int count = 0;
    while (column->texts[count])
        count++;
    SEXP factor = PROTECT(Rf_allocVector(INTSXP, rows)), levels = PROTECT(Rf_allocVector(STRSXP, count));
    int *codes = INTEGER(factor);
    for (R_xlen_t k = 0; k < rows; k++)
        codes[k] = isnan(column->numbers[k]) ? NA_INTEGER : (int)column->numbers[k] + 1;
    for (int k = 0; k < count; k++)
        SET_STRING_ELT(levels, k, Rf_mkCharCE(column->texts[k], CE_UTF8));
    Rf_setAttrib(factor, R_LevelsSymbol, levels);
    Rf_setAttrib(factor, R_ClassSymbol, PROTECT(Rf_mkString("factor")));
    UNPROTECT(3);
    return factor;
}

static SEXP numbers_from(const stressgrid_column *column, R_xlen_t rows) {
    SEXP numbers = Rf_allocVector(REALSXP, rows);
    double *values = REAL(numbers);
    const double missing = NA_REAL;
    for (R_xlen_t k = 0; k < rows; k++)
        values[k] = isnan(column->numbers[k]) ? missing : column->numbers[k];
    return numbers;
}

static SEXP list_from(const stressgrid_table *table) {
    int count = 0;
    while (table->columns[count].name)
        count++;
    SEXP list = PROTECT(Rf_allocVector(VECSXP, count)), names = PROTECT(Rf_allocVector(STRSXP, count));
    for (int k = 0; k < count; k++) {
        SET_STRING_ELT(names, k, Rf_mkCharCE(table->columns[k].name, CE_UTF8));
        SET_VECTOR_ELT(
            list, k, (table->columns[k].texts ? factor_from : numbers_from)(&table->columns[k], (R_xlen_t)table->rows));
    }
    Rf_setAttrib(list, R_NamesSymbol, names);
    UNPROTECT(2);
    return list;
}

static SEXP tables_outcome(stressgrid_status status, stressgrid_table *tables) {
    int count = 0;
    while (tables && tables[count].name)
        count++;
    SEXP owner = PROTECT(handle_for(tables, TABLES, R_NilValue));
    SEXP list = PROTECT(Rf_allocVector(VECSXP, count)), names = PROTECT(Rf_allocVector(STRSXP, count));
    for (int k = 0; k < count; k++) {
        SET_STRING_ELT(names, k, Rf_mkChar(tables[k].name));
        SET_VECTOR_ELT(list, k, list_from(&tables[k]));
    }
    Rf_setAttrib(list, R_NamesSymbol, names);
    release(owner);
    UNPROTECT(3);
    return outcome(status, list);
}

static SEXP is_alive(SEXP handle) {
    return Rf_ScalarLogical(address_of(handle) != NULL);
}

static SEXP system_load(SEXP path) {
    stressgrid_system *system;
    const stressgrid_status status = stressgrid_system_load(path_of(path), &system);
    return outcome(status, handle_for(system, SYSTEM, R_NilValue));
}

static SEXP system_from(SEXP list) {
    const char *const *names = texts_of(Rf_getAttrib(list, R_NamesSymbol));
    stressgrid_table *tables = (stressgrid_table *)R_alloc((size_t)Rf_xlength(list) + 1, sizeof *tables);
    stressgrid_system *system;
    for (R_xlen_t k = 0; k < Rf_xlength(list); k++) {
        SEXP table = VECTOR_ELT(list, k);
        tables[k] = (stressgrid_table){names[k], Rf_xlength(table) ? (size_t)Rf_xlength(VECTOR_ELT(table, 0)) : 0,
                                       columns_of(table)};
    }
    tables[Rf_xlength(list)].name = NULL;
    const stressgrid_status status = stressgrid_system_from_tables(tables, &system);
    return outcome(status, handle_for(system, SYSTEM, R_NilValue));
}

static SEXP sweep_from(SEXP text, SEXP is_path) {
    stressgrid_sweep *sweep;
    const stressgrid_status status = Rf_asLogical(is_path) ? stressgrid_sweep_load(path_of(text), &sweep)
                                                           : stressgrid_sweep_parse(*texts_of(text), &sweep);
    return outcome(status, handle_for(sweep, SWEEP, R_NilValue));
}

static SEXP ask(SEXP question, SEXP sweep, SEXP system, SEXP options, SEXP folder) {
    stressgrid_table *tables;
    const stressgrid_status status = stressgrid_ask(*texts_of(question), address_of(sweep), address_of(system),
                                                    texts_of(options), path_of(folder), &tables);
    return tables_outcome(status, tables);
}

static SEXP evaluator_open(SEXP sweep, SEXP system, SEXP options) {
    stressgrid_evaluator *evaluator;
    const stressgrid_status status =
        stressgrid_evaluator_open(address_of(sweep), address_of(system), texts_of(options), &evaluator);
    return outcome(status, handle_for(evaluator, EVALUATOR, Rf_list2(sweep, system)));
}

static SEXP evaluator_call(SEXP evaluator, SEXP points, SEXP columns) {
    stressgrid_table *tables;
    const stressgrid_status status =
        stressgrid_evaluator_call(address_of(evaluator), (size_t)Rf_asReal(points), columns_of(columns), &tables);
    return tables_outcome(status, tables);
}

static SEXP models(void) {
    stressgrid_table *tables;
    const stressgrid_status status = stressgrid_models(&tables);
    return tables_outcome(status, tables);
}

#define ROUTINE(name, arguments)                                                                                       \
    { #name, (DL_FUNC)(void (*)(void))(name), arguments }

void R_init_stressgrid(DllInfo *library) {
    static const R_CallMethodDef routines[] = {
        ROUTINE(is_alive, 1),       ROUTINE(system_load, 1), ROUTINE(system_from, 1),
        ROUTINE(sweep_from, 2),     ROUTINE(ask, 5),         ROUTINE(evaluator_open, 3),
        ROUTINE(evaluator_call, 3), ROUTINE(models, 0),      {NULL, NULL, 0}};
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
    stressgrid_on_warning(hear_warning, NULL);
    stressgrid_on_progress(hear_progress, NULL);
}
