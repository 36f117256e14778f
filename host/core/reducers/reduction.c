#include "host/core/reducers/reduction.h"

Reduction *reduction_open(Arena *arena, Evaluator *evaluator, StateFormat format) {
    static Reducer *(*const makers[])(ReducerSetup) = {extremes_reducer, sensitivity_reducer, draws_reducer,
                                                       ranking_reducer,  overlap_reducer,     group_summary_reducer};
    Reduction *reduction = NEW(arena, Reduction, 1);
    const ReducerSetup setup = {arena, evaluator->plan, &reduction->sums, format, evaluator->platform.pool};
    *reduction = (Reduction){arena, evaluator, sums_lay_out(setup.plan, format)};
    reduction->size = reduction->sums.size;
    for (int k = 0; k < LENGTH(makers); k++)
        reduction_include(reduction, makers[k](setup));
    reduction_include(reduction, reduction->shares = shares_reducer(setup));
    return reduction;
}

void reduction_include(Reduction *reduction, Reducer *reducer) {
    if (!reducer)
        return;
    reducer->setup = (ReducerSetup){reduction->arena, reduction->evaluator->plan, &reduction->sums,
                                    .pool = reduction->evaluator->platform.pool};
    APPEND(reduction->arena, reduction->reducers, reduction->count, reducer);
    reduction->size += reducer->state_size;
}

void reduction_start(Reduction *reduction, double *state) {
    sums_start(reduction->arena, &reduction->sums, state);
    state += reduction->sums.size;
    for (int k = 0; k < reduction->count; state += reduction->reducers[k++]->state_size)
        reduction->reducers[k]->state = state;
}

ResultPlace reduction_move_to_card(Reduction *reduction, bool rows_wanted) {
    Backend *card = evaluator_card(reduction->evaluator);
    for (int k = 0; k < reduction->count; k++)
        rows_wanted |= reduction->reducers[k]->add && !reduction->reducers[k]->wants;
    if (card && sums_move_to_card(reduction->arena, &reduction->sums, card))
        reduction->place = rows_wanted ? RESULTS_ON_BOTH : RESULTS_ON_CARD;
    return reduction->place;
}

static void fetch_wanted(const Reduction *reduction, const Reducer *reducer, const Batch *batch) {
    SCRATCH(scratch, reduction->arena);
    int32_t *positions = NEW(scratch, int32_t, batch->count);
    const int count = reducer->wants(reducer, batch->first, batch->count, positions);
    if (count)
        card_receive(batch->card, batch, (GpuPart){0, batch->layout->results_end, 0, count, positions});
}

void reduction_add(Reduction *reduction, const Batch *batch) {
    sums_add(&reduction->sums, batch, reduction->evaluator->platform.pool);
    for (Reducer **reducer = reduction->reducers; reducer < reduction->reducers + reduction->count; reducer++) {
        if (reduction->place == RESULTS_ON_CARD && (*reducer)->wants)
            fetch_wanted(reduction, *reducer, batch);
        if ((*reducer)->add)
            (*reducer)->add(*reducer, batch);
    }
}

void reduction_settle(Reduction *reduction) {
    sums_fetch(&reduction->sums, reduction->sums.size);
}

Findings reduction_finish(Reduction *reduction) {
    Findings findings = {0};
    sums_fetch(&reduction->sums, (size_t)reduction->sums.tally.working_at);
    for (int k = 0; k < reduction->count; k++)
        if (reduction->reducers[k]->finish)
            reduction->reducers[k]->finish(reduction->reducers[k], &findings);
    return findings;
}
