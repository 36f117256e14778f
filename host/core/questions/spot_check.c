#include "host/core/questions/spot_check.h"

enum { SAMPLE = 32 };

static int wants(const Reducer *base, int64_t first, int count, int32_t *positions) {
    const SpotCheck *check = (const SpotCheck *)base;
    return positions_among(check->points, check->count, first, count, positions, &(int64_t){0});
}

static void add(Reducer *base, const Batch *batch) {
    const SpotCheck *check = (SpotCheck *)base;
    int32_t positions[SAMPLE];
    int64_t skipped;
    const int count = positions_among(check->points, check->count, batch->first, batch->count, positions, &skipped);
    compare_points(check->comparison, batch, check->points + skipped, positions, count);
}

SpotCheck *spot_check_open(Arena *arena, const Evaluator *evaluator, int64_t first) {
    if (evaluator->platform.kind != BACKEND_CUDA || first == evaluator->plan->grid.points)
        return NULL;
    SpotCheck *check =
        MAKE(arena, SpotCheck, {.wants = wants, .add = add}, comparison_open(arena, evaluator), NULL, SAMPLE);
    int64_t *points = sample_points(arena, evaluator->plan->grid.points - first, &check->count);
    for (int k = 0; k < check->count; k++)
        points[k] += first;
    check->points = points;
    return check;
}

void spot_check_require(const SpotCheck *check) {
    if (check && check->comparison->failed)
        fail("THE GPU DISAGREES WITH THE CPU: %s. These results cannot be trusted. `stressgrid verify` shows the "
             "columns; --backend cpu avoids the GPU",
             comparison_fault(check->comparison));
}

void spot_check_close(const SpotCheck *check) {
    if (check && comparison_fault(check->comparison))
        warn("THE GPU'S RESULTS ARE UNCHECKED: %s", comparison_fault(check->comparison));
}
