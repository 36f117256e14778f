#include "host/core/questions/comparison.h"

#include "host/core/plan/points.h"
#include "host/fronts/command/command.h"

static void print_probes(Arena *arena, const Comparison *comparison) {
    printf("%-32s %-18s %s\n", "column", "worst difference", "at");
    for (const Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++)
        printf("%-32s %-18.3g %s\n", probe->name, probe->worst,
               probe->worst > 0 ? point_text(arena, comparison->plan, probe->worst_point) : "");
}

void verify_command(Arena *arena, const Arguments *arguments) {
    const int sample = (int)flag_whole(arena, arguments, "sample", 2000, 1, 1e7);
    const RunRequest request = request_from(arena, arguments, arguments->operands[0]);
    const Plan *plan = plan_of(arena, &request);
    BackendChoice choice = arguments->options.backend;
    choice.any_size = true;
    const Comparison *comparison = verify_backend(arena, announce_evaluator(arena, plan, choice), sample);
    print_probes(arena, comparison);
    printf("\n%lld of %lld points compared with the reference, from a sample of %lld; the tolerance is %g, and 0 for "
           "counts\n",
           (long long)comparison->compared, (long long)plan->grid.points, (long long)comparison->sampled,
           comparison->tolerance);
    if (comparison->borderline)
        printf("%lld points sit on a threshold of the reference itself, and are not in the table\n",
               (long long)comparison->borderline);
    for (int k = 0; k < LESSER(comparison->borderline, LENGTH(comparison->listed)); k++)
        printf("  %s\n", point_text(arena, plan, comparison->listed[k]));
    if (comparison->unsettled)
        printf("%lld points did not converge, and are not in the table\n", (long long)comparison->unsettled);
    if (comparison->invalid)
        printf("%lld points are invalid on both sides\n", (long long)comparison->invalid);
    finish_output();
    if (comparison_fault(comparison))
        fail("%s", comparison_fault(comparison));
    puts("passed");
}
