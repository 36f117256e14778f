#include "host/core/questions/verify.h"

#include "host/core/plan/points.h"
#include "host/core/reducers/reducer.h"

/* So many points are computed for each that is compared, which takes about as long as the reference does. */
enum { COMPUTED_PER_COMPARED = 128 };

typedef struct {
    Scope *scope;
    Evaluator *evaluator;
    Comparison *comparison;
    Batch batch;
    int32_t *positions;
    int sample;
} Audit;

static void compare_and_report(const Audit *audit, const int64_t *points, int count) {
    compare_points(audit->comparison, &audit->batch, points, audit->positions, count);
    if (!report_progress(audit->comparison->sampled, audit->sample))
        fail("stopped");
}

static void check_stretch(Audit *audit, int64_t first, int64_t length, int count) {
    int64_t *points = sample_points(audit->scope, length, &count), skipped;
    for (int k = 0; k < count; k++)
        points[k] += first;
    for (const int64_t end = first + length; first < end; first += audit->batch.count) {
        fill_range(audit->comparison->plan, &audit->batch, first, (int)LESSER(end - first, audit->batch.capacity));
        evaluate(audit->evaluator, &audit->batch);
        const int found = positions_among(points, count, first, audit->batch.count, audit->positions, &skipped);
        compare_and_report(audit, points + skipped, found);
    }
}

static void check_scattered(Audit *audit, int count) {
    const int64_t *points = sample_points(audit->scope, audit->comparison->plan->grid.points, &count);
    for (int k = 0; k < audit->batch.capacity; k++)
        audit->positions[k] = k;
    for (int done = 0; done < count; done += audit->batch.count) {
        fill_listed(audit->comparison->plan, &audit->batch, points + done, LESSER(count - done, audit->batch.capacity));
        evaluate(audit->evaluator, &audit->batch);
        compare_and_report(audit, points + done, audit->batch.count);
    }
}

Comparison *verify_backend(Scope *scope, Evaluator *evaluator, int sample) {
    const int64_t points = evaluator_plan(evaluator)->grid.points, affordable = (int64_t)COMPUTED_PER_COMPARED * sample;
    Audit audit = {scope, evaluator, comparison_open(scope, evaluator),
                   evaluator_batch(scope, evaluator, affordable, 0)};
    audit.positions = NEW(scope, int32_t, audit.batch.capacity);
    audit.sample = (int)LESSER(sample, points);
    if (evaluator_platform(evaluator)->kind == BACKEND_REFERENCE) {
        check_scattered(&audit, sample);
    } else if (points <= affordable) {
        check_stretch(&audit, 0, points, sample);
    } else {
        int stretches = (int)GREATER(affordable / audit.batch.capacity, 1);
        const int64_t *chosen = sample_points(scope, points / audit.batch.capacity, &stretches);
        for (int k = 0; k < stretches; k++)
            check_stretch(&audit, chosen[k] * audit.batch.capacity, audit.batch.capacity, (sample + 1) / 2 / stretches);
        check_scattered(&audit, sample - (int)audit.comparison->sampled);
    }
    return audit.comparison;
}
