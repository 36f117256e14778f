#include "host/core/reducers/reduction.h"

Reduction *reduction_open(Arena *arena, Evaluator *evaluator, StateFormat format) {
    static Reducer *(*const makers[])(ReducerSetup) = {extremes_reducer, sensitivity_reducer, draws_reducer,
                                                       ranking_reducer,  overlap_reducer,     group_summary_reducer};
    Reduction *reduction = NEW(arena, Reduction, 1);
    const ReducerSetup setup = {arena, evaluator->plan, &reduction->sums, format};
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
    reducer->setup = (ReducerSetup){reduction->arena, reduction->evaluator->plan, &reduction->sums};
    APPEND(reduction->arena, reduction->reducers, reduction->count, reducer);
    reduction->size += reducer->state_size;
}

void reduction_start(Reduction *reduction, double *state) {
    sums_start(reduction->arena, &reduction->sums, state);
    state += reduction->sums.size;
    for (int k = 0; k < reduction->count; state += reduction->reducers[k++]->state_size)
        reduction->reducers[k]->state = state;
}

bool reduction_move_to_card(Reduction *reduction) {
    Backend *card = evaluator_card(reduction->evaluator);
    for (int k = 0; k < reduction->count; k++)
        card = reduction->reducers[k]->add && !reduction->reducers[k]->wants ? NULL : card;
    for (int a = 0; a < reduction->sums.tally.axis_count; a++)
        card = reduction->sums.tally.axes[a].count > LONGEST_LINE_ON_A_CARD ? NULL : card;
    if (card && card_adopt_tally(card, reduction->sums.tally.state, reduction->sums.size))
        reduction->card = card;
    return reduction->card != NULL;
}

static void tally_piece(void *tally, int piece, UNUSED int worker) {
    tally_on_cpu(tally, tally_pieces(tally) - 1 - piece);
}

static void fetch_wanted(const Reduction *reduction, const Reducer *reducer, const Batch *batch) {
    SCRATCH(scratch, reduction->arena);
    int32_t *positions = NEW(scratch, int32_t, batch->count);
    const int count = reducer->wants(reducer, batch->first, batch->count, positions);
    if (count)
        card_receive(reduction->card, batch, (GpuPart){0, batch->layout->results_end, 0, count, positions});
}

void reduction_add(Reduction *reduction, const Batch *batch) {
    Tally *tally = &reduction->sums.tally;
    tally->table = batch->values;
    tally->stride = batch->stride;
    tally->first = batch->first;
    tally->count = batch->count;
    if (reduction->card)
        card_tally(reduction->card, batch, tally);
    else
        pool_run(reduction->evaluator->platform.pool, tally_pieces(tally), tally_piece, tally);
    for (Reducer **reducer = reduction->reducers; reducer < reduction->reducers + reduction->count; reducer++) {
        if (reduction->card && (*reducer)->wants)
            fetch_wanted(reduction, *reducer, batch);
        if ((*reducer)->add)
            (*reducer)->add(*reducer, batch);
    }
}

static void fetch_sums(const Reduction *reduction, size_t size) {
    if (reduction->card)
        card_fetch_tally(reduction->card, reduction->sums.tally.state, size);
}

void reduction_settle(Reduction *reduction) {
    fetch_sums(reduction, reduction->sums.size);
}

Findings reduction_finish(Reduction *reduction) {
    Findings findings = {0};
    fetch_sums(reduction, (size_t)reduction->sums.tally.working_at);
    for (int k = 0; k < reduction->count; k++)
        if (reduction->reducers[k]->finish)
            reduction->reducers[k]->finish(reduction->reducers[k], &findings);
    return findings;
}
