#include "host/analysis/compare.h"
#include "host/cli/cli.h"

static void print_probes(Scope *scope, const Comparison *comparison) {
    printf("%-32s %-18s %s\n", "column", "worst difference", "at");
    for (const Probe *probe = comparison->probes; probe < comparison->probes + comparison->probe_count; probe++)
        printf("%-32s %-18.3g %s\n", probe->name, probe->worst,
               probe->worst > 0 ? point_text(scope, &comparison->plan->grid, probe->worst_point) : "");
}

void verify_command(Scope *scope, const Arguments *arguments) {
    const int sample = (int)flag_whole(scope, arguments, "sample", 2000, 1, 1e7);
    const Plan *plan = plan_from(scope, arguments, arguments->operands[0]);
    const Comparison *comparison =
        verify_backend(scope, plan, announce_backend(scope, arguments->options.backend), sample);
    print_probes(scope, comparison);
    printf("\n%lld of %lld points compared with the reference; the tolerance is %g, and 0 for counts\n",
           (long long)comparison->points, (long long)plan->grid.points, comparison->tolerance);
    if (comparison->single)
        printf("%lld points have counts that differ, or sit on a cliff, and are not in the table\n",
               (long long)comparison->borderline);
    for (int k = 0; k < LESSER(comparison->borderline, LENGTH(comparison->listed)); k++)
        printf("  %s\n", point_text(scope, &plan->grid, comparison->listed[k]));
    if (comparison->unsettled)
        printf("%lld points did not converge, and are not in the table\n", (long long)comparison->unsettled);
    finish_output();
    if (comparison->failed)
        fail("%lld points differ from the reference, the first at %s", (long long)comparison->failed,
             point_text(scope, &plan->grid, comparison->first_failed));
    if (!comparison_passed(comparison))
        fail("counts differ from the reference at most points");
    puts("passed");
}
