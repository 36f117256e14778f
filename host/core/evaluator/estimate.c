#include "host/core/evaluator/estimate.h"

/* The multiply-adds of a plan: each iteration passes over the loans, twice over the securities, and over the banks. */
static double work_of(const Plan *plan) {
    const System *system = plan->members->subject.system;
    const double each = 2.0 * sparse_cells(&system->securities) + sparse_cells(&system->loans) +
                        (double)USUAL_WORK_PER_BANK * system->bank_count;
    return plan->study->open ? 0 : USUAL_ITERATIONS * each * (double)plan->grid.points;
}

static bool in_single(const Plan *plan, Precision precision) {
    return precision == PRECISION_F32 || (precision == PRECISION_MIXED && !(plan->model->needs & NEEDS_F64));
}

double estimated_cpu_seconds(const Plan *plan, Precision precision, int threads) {
    return work_of(plan) / (THREAD_RATE * threads * (1 + in_single(plan, precision)));
}

double estimated_card_seconds(const Plan *plan, Precision precision, const GpuInfo *card) {
    const double singles = CARD_SHARE_OF_SINGLES * card->peak[1];
    const double rate = in_single(plan, precision) ? singles : fmin(singles / 2, CARD_SHARE_OF_DOUBLES * card->peak[0]);
    return CARD_START_SECONDS + work_of(plan) / rate;
}
