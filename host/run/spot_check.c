#include "host/run/spot_check.h"

/* Every engine's capacity is at least this. */
enum { SAMPLE = 32 };

SpotCheck *spot_check_open(Scope *scope, const Plan *plan, const Backend *backend) {
    if (backend->kind != BACKEND_CUDA)
        return NULL;
    BackendChoice choice = DEFAULT_BACKEND_CHOICE;
    choice.threads = backend->threads;
    SpotCheck *check = NEW(scope, SpotCheck, 1);
    Engine *trusted = engine_open(scope, plan, cpu_backend(scope, choice));
    check->comparison = comparison_new(scope, plan, trusted, backend->single, true);
    check->count = SAMPLE;
    check->points = sample_points(scope, &plan->grid, &check->count);
    return check;
}

bool spot_check_passes(SpotCheck *check, const Batch *batch) {
    int positions[SAMPLE], count = 0;
    while (check->next < check->count && check->points[check->next] < batch->first)
        check->next++;
    const int64_t *points = check->points + check->next;
    for (; check->next + count < check->count && points[count] < batch->first + batch->count; count++)
        positions[count] = (int)(points[count] - batch->first);
    if (count)
        compare_points(check->comparison, batch, points, positions, count);
    return comparison_passed(check->comparison);
}

void spot_check_fail(const SpotCheck *check) {
    const Comparison *comparison = check->comparison;
    fail("THE GPU DISAGREES WITH THE CPU at %lld of %lld points checked, first at %s. These results cannot be trusted. "
         "`stressgrid verify` shows the columns; --backend cpu avoids the GPU",
         (long long)(comparison->failed ? comparison->failed : comparison->borderline), (long long)comparison->points,
         point_text(comparison->scope, &comparison->plan->grid,
                    comparison->failed ? comparison->first_failed : comparison->listed[0]));
}
