#include "host/core/questions/shortfall.h"

#include "host/core/plan/points.h"

enum { MOST_AT_ONCE = 4096 };

Shortfall shortfall_open(Arena *arena, Evaluator *evaluator, const Evaluator *checker, Condition condition) {
    const Plan *plan = evaluator->plan;
    const int banks = plan->members->subject.system->bank_count;
    return (Shortfall){
        arena,
        evaluator,
        condition,
        banks,
        plan->grid.columns[grid_column(&plan->grid, plan->model->pictured[0])].at,
        evaluator_batch(arena, evaluator, LESSER(MOST_AT_ONCE, evaluator_capacity(checker, banks)), banks),
        NEW(arena, int64_t, MOST_AT_ONCE)};
}

/* The batch's point k has the capital in row (first + k) / each. */
static void evaluate_with(Shortfall *shortfall, int count, const double *capital, int64_t first, int64_t each) {
    Batch *batch = &shortfall->batch;
    fill_listed(shortfall->evaluator->plan, batch, shortfall->points, count);
    const int at = batch_give_vector(batch, VECTOR_CAPITAL, shortfall->banks);
    for (int k = 0; k < count; k++) {
        const double *row = capital + (first + k) / each * shortfall->banks;
        for (int i = 0; i < shortfall->banks; i++)
            batch_column(batch, at + i)[k] = row[i];
    }
    evaluate(shortfall->evaluator, batch);
    shortfall->unconverged += count_unconverged(batch);
}

/* A point that has not converged has not shown all of its losses. */
static double miss_at(const Shortfall *shortfall, int k) {
    const double value = batch_column(&shortfall->batch, shortfall->condition.column->at)[k],
                 status = batch_column(&shortfall->batch, COLUMN_STATUS)[k];
    if (status == POINT_INVALID || (status == POINT_OK && holds(&shortfall->condition, value)))
        return 0;
    return isnan(value)
               ? 1e100
               : fmax(holds(&shortfall->condition, value) ? 0 : fabs(value - shortfall->condition.threshold), 1e-100);
}

void shortfall_score(void *context, const double *capital, int count, Score *scores) {
    Shortfall *shortfall = context;
    const int64_t each = shortfall->binding_count;
    for (int k = 0; k < count; k++)
        scores[k] = (Score){0, 0};
    for (int64_t done = 0; done < count * each; done += shortfall->batch.count) {
        const int size = (int)LESSER(count * each - done, shortfall->batch.capacity);
        for (int k = 0; k < size; k++)
            shortfall->points[k] = shortfall->binding[(done + k) % each];
        evaluate_with(shortfall, size, capital, done, each);
        for (int k = 0; k < size; k++) {
            const double guide = batch_column(&shortfall->batch, shortfall->guide_at)[k];
            scores[(done + k) / each].value -= miss_at(shortfall, k);
            scores[(done + k) / each].guide -= isnan(guide) ? 0 : guide;
        }
    }
}

static void bind(Shortfall *shortfall, int64_t point) {
    for (int k = 0; k < shortfall->binding_count; k++)
        if (shortfall->binding[k] == point)
            return;
    APPEND(shortfall->arena, shortfall->binding, shortfall->binding_count, point);
}

bool holds_everywhere(Shortfall *shortfall, const double *capital, int64_t most) {
    const int64_t points = shortfall->evaluator->plan->grid.points, count = LESSER(points, most);
    int64_t worst = -1;
    Score worst_score = {0, -INFINITY}, on_binding;
    shortfall->invalid = count < points ? shortfall->invalid : 0;
    for (int64_t done = 0; done < count; done += shortfall->batch.count) {
        const int size = (int)LESSER(count - done, shortfall->batch.capacity);
        for (int k = 0; k < size; k++)
            shortfall->points[k] =
                count < points ? (int64_t)(((double)(done + k) + 0.5) / (double)count * (double)points) : done + k;
        evaluate_with(shortfall, size, capital, 0, INT64_MAX);
        for (int k = 0; k < size; k++) {
            const Score score = {miss_at(shortfall, k), batch_column(&shortfall->batch, shortfall->guide_at)[k]};
            shortfall->invalid += count == points && batch_column(&shortfall->batch, COLUMN_STATUS)[k] == POINT_INVALID;
            if (score.value > 0 && is_better(score, worst_score)) {
                worst = shortfall->points[k];
                worst_score = score;
            }
        }
        if (count > size)
            progress_or_stop(done, count);
    }
    if (worst >= 0)
        bind(shortfall, worst);
    shortfall_score(shortfall, capital, 1, &on_binding);
    return worst < 0 && on_binding.value == 0;
}
