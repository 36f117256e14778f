/* What an evaluator has done so far. */
#include "host/core/evaluator/evaluator.h"

static void add_card(Account *account, const Backend *backend) {
    const GpuUsage *usage = backend->usage;
    account->gpu.kernels += usage->kernels;
    account->gpu.transfers += usage->transfers;
    account->gpu.fused_points += usage->fused_points;
    account->gpu.cublas_points += usage->cublas_points;
    account->gpu.live_lanes += usage->live_lanes;
    account->gpu.all_lanes += usage->all_lanes;
    account->gpu.parked_points += usage->parked_points;
    account->gpu.bytes_sent += usage->bytes_sent;
    account->gpu.bytes_back += usage->bytes_back;
    account->gpu.shared_bytes = GREATER(account->gpu.shared_bytes, usage->shared_bytes);
}

static void add_worker(Account *account, const Worker *worker) {
    account->work.upstream_points += worker->work.upstream_points;
    account->work.redone_points += worker->work.redone_points;
    account->work.unplaced = fmax(account->work.unplaced, worker->work.unplaced);
    for (int path = 0; path < FAST_PATHS; path++)
        account->uses[path] += worker->backend->uses[path];
    if (worker->backend->card)
        add_card(account, worker->backend);
}

Account evaluator_account(const Evaluator *evaluator) {
    Account account = {.seconds = evaluator->seconds};
    for (int k = 0; k < evaluator->worker_count; k++) {
        const GpuInfo *card = evaluator->workers[k]->backend->card;
        add_worker(&account, evaluator->workers[k]);
        if (evaluator->twin)
            add_worker(&account, evaluator->twin->workers[k]);
        account.peak[0] += card ? card->peak[0] : 0;
        account.peak[1] += card ? card->peak[1] : 0;
    }
    return account;
}
