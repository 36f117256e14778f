/* The public evaluator. */
#include "host/core/plan/checks.h"
#include "host/core/plan/points.h"
#include "host/fronts/api/calls.h"
#include "host/fronts/api/columns.h"

typedef struct {
    Arena *arena, *batch_arena;
    Evaluator *evaluator;
    PointChecker checker;
    BatchBuffer buffer; /* kept from call to call */
} Session;

static void *open_session(Arena *arena, const void *order) {
    const RunRequest request = request_for(arena, order, NULL);
    Study study = request.sweep->study;
    Session *session = NEW(arena, Session, 1);
    study.open = true;
    for (const Setting *setting = study.settings; setting < study.settings + study.setting_count; setting++)
        if (setting->kind == SETTING_AXIS)
            refuse("%s: %s is an axis; an evaluator takes its points from each call", setting->place,
                   setting->parameter->name);
    session->arena = arena;
    session->evaluator =
        evaluator_open(arena, sweep_plan(arena, request.sweep, &study, request.systems), request.options.backend);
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
    if (vectors <= session->buffer.vectors &&
        LESSER(points, evaluator_capacity(session->evaluator, vectors)) <= session->buffer.batch.capacity)
        return;
    session->buffer.batch.capacity = 0;
    arena_close(session->batch_arena);
    session->batch_arena = NULL;
    session->batch_arena = arena_child(session->arena);
    session->buffer = batch_buffer(session->batch_arena, session->evaluator, points, vectors);
}

/* The caller's columns are the source, and tables the sink. */
typedef struct {
    Sink base;
    Arena *arena;
    GivenColumns givens;
    PointChecker *checker;
    Frames tables;
    int64_t unconverged;
} Exchange;

static void fill_from_columns(void *context, const Plan *plan, Batch *batch, int64_t first, int count) {
    const Exchange *exchange = context;
    fill_from_given(exchange->arena, plan, &exchange->givens, batch, first, count);
    check_points(exchange->arena, plan, batch, first, exchange->checker);
}

static void put_in_tables(Sink *sink, const Plan *plan, const Batch *batch) {
    put_results(&((Exchange *)sink)->tables, plan, batch);
    ((Exchange *)sink)->unconverged += count_unconverged(batch);
}

static Frames evaluate_columns(Arena *arena, const void *argument) {
    const Call *call = argument;
    if (!call->handle || call->points > INT_MAX / 2)
        refuse(call->handle ? "a call takes at most a billion points" : "the evaluator is NULL");
    Session *session = call->handle->content;
    const Plan *plan = session->evaluator->plan;
    const int64_t points = (int64_t)call->points;
    Exchange exchange = {{put_in_tables, stopped_by_callback},
                         arena,
                         given_columns(arena, plan, call->columns),
                         &session->checker,
                         result_tables(arena, plan, (int)points)};
    make_room(session, points, exchange.givens.weights + exchange.givens.banks);
    run_loop(arena,
             &(Loop){session->evaluator, {points, fill_from_columns, &exchange}, {&exchange.base}, &session->buffer});
    warn_of_unconverged(exchange.unconverged, "points");
    return exchange.tables;
}

stressgrid_status stressgrid_evaluator_call(stressgrid_evaluator *evaluator, size_t points,
                                            const stressgrid_column *columns, stressgrid_table **tables) {
    return tabulate(evaluate_columns, &(Call){(const Handle *)evaluator, points, columns}, tables);
}
