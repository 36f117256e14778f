/* The public evaluator. */
#include "host/core/plan/checks.h"
#include "host/core/plan/tables.h"
#include "host/fronts/api/calls.h"
#include "host/fronts/api/columns.h"

#include <limits.h>

typedef struct {
    Scope *scope, *batch_scope;
    Evaluator *evaluator;
    Gate gate;
    Batch batch; /* kept from call to call */
    int vectors;
    Pace pace;
} Session;

static void *open_session(Scope *scope, const void *order) {
    const RunRequest request = request_for(scope, order, NULL);
    Study study = request.sweep->study;
    Session *session = NEW(scope, Session, 1);
    study.open = true;
    for (const Setting *setting = study.settings; setting < study.settings + study.setting_count; setting++)
        if (setting->kind == SETTING_AXIS)
            refuse("%s: %s is an axis; an evaluator takes its points from each call", setting->place,
                   setting->parameter->name);
    session->scope = scope;
    session->evaluator =
        evaluator_open(scope, sweep_plan(scope, request.sweep, &study, request.systems), request.options.backend);
    return session;
}

stressgrid_status stressgrid_evaluator_open(const stressgrid_sweep *sweep, const stressgrid_system *system,
                                            const char *const *options, stressgrid_evaluator **evaluator) {
    return create(open_session, &(Order){sweep, system, options}, evaluator);
}

void stressgrid_evaluator_free(stressgrid_evaluator *evaluator) {
    destroy(evaluator);
}

typedef struct {
    const Handle *handle;
    size_t points;
    const stressgrid_column *columns;
} Call;

static void make_room(Session *session, int64_t points, int vectors) {
    if (vectors <= session->vectors &&
        LESSER(points, evaluator_capacity(session->evaluator, vectors)) <= session->batch.capacity)
        return;
    session->batch.capacity = 0;
    scope_close(session->batch_scope);
    session->batch_scope = NULL;
    session->batch_scope = scope_child(session->scope);
    session->vectors = vectors;
    session->batch = evaluator_batch(session->batch_scope, session->evaluator, points, vectors);
    session->pace = pace_start(session->evaluator, session->batch.capacity);
}

static Frames evaluate_columns(Scope *scope, const void *argument) {
    const Call *call = argument;
    if (!call->handle || call->points > INT_MAX / 2)
        refuse(call->handle ? "a call takes at most a billion points" : "the evaluator is NULL");
    Session *session = call->handle->content;
    const Plan *plan = evaluator_plan(session->evaluator);
    const Inlets inlets = inlets_for(scope, plan, call->columns);
    const int64_t points = (int64_t)call->points;
    const Frames tables = result_tables(scope, plan, (int)points);
    make_room(session, points, inlets.weights + inlets.banks);
    for (int64_t done = 0; done < points; done += session->batch.count) {
        const double began = now();
        fill_from_inlets(scope, plan, &inlets, &session->batch, done, (int)LESSER(points - done, session->pace.size));
        check_points(scope, plan, &session->batch, done, &session->gate);
        evaluate(session->evaluator, &session->batch);
        put_results(&tables, plan, &session->batch);
        if (session->batch.count == session->pace.size)
            pace_adjust(&session->pace, now() - began);
        if (!report_progress(done + session->batch.count, points))
            fail("stopped by the callback");
    }
    return tables;
}

stressgrid_status stressgrid_evaluator_call(stressgrid_evaluator *evaluator, size_t points,
                                            const stressgrid_column *columns, stressgrid_table **tables) {
    return tabulate(evaluate_columns, &(Call){(const Handle *)evaluator, points, columns}, tables);
}
