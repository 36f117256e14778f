/* Verifies each back end and precision, then times it. */
#include "host/analysis/compare.h"
#include "host/base/files.h"
#include "host/cli/cli.h"

enum { VERIFIED_POINTS = 128, REFERENCE_POINTS = 2048, MOST_REPEATS = 1000 };
/* The reference is timed on a sample, made smaller where a point is slow. */
static const double REFERENCE_SECONDS = 0.5;

typedef struct {
    Scope *scope;
    const Arguments *arguments;
    int repeats;
    json_t *rows;
    double cpu_rate; /* the current sweep's in f64 */
    bool all_verified;
} Bench;

/* Each run starts from nothing, so that it includes what is done once per system. */
static double time_run(Scope *scope, const Plan *plan, Backend *backend, int64_t points) {
    Scope *scratch = scope_child(scope);
    Engine *engine = engine_open(scratch, plan, backend);
    Batch batch = engine_batch(scratch, engine);
    const int64_t *listed =
        points < plan->grid.points ? sample_points(scratch, &plan->grid, &(int){(int)points}) : NULL;
    for (int64_t done = 0; done < points; done += batch.count) {
        engine_evaluate(
            engine,
            &(Request){done, (int)LESSER(points - done, engine_capacity(engine)), listed ? listed + done : NULL},
            &batch);
        if (!report_progress(done + batch.count, points))
            fail("stopped");
    }
    const double seconds = engine_tally(engine).seconds;
    scope_close(scratch);
    return seconds;
}

static int64_t points_to_time(Scope *scope, const Plan *plan, Backend *backend) {
    const int64_t few = LESSER(plan->grid.points, 16 * backend->threads);
    if (backend->kind != BACKEND_REFERENCE)
        return plan->grid.points;
    const double affordable = REFERENCE_SECONDS * (double)few / time_run(scope, plan, backend, few);
    return LESSER(plan->grid.points, (int64_t)fmax((double)few, fmin(affordable, 16 * REFERENCE_POINTS)));
}

static void add_timings(Bench *bench, json_t *row, const Plan *plan, Backend *backend) {
    const int64_t points = points_to_time(bench->scope, plan, backend);
    const GpuTimes before = backend->gpu_times ? *backend->gpu_times : (GpuTimes){0};
    double *rates = NEW(bench->scope, double, bench->repeats);
    for (int k = 0; k < bench->repeats; k++)
        rates[k] = (double)points / time_run(bench->scope, plan, backend, points);
    sort_numbers(rates, (size_t)bench->repeats);
    const double rate = quantile(rates, (size_t)bench->repeats, 0.5);
    bench->cpu_rate = backend->kind == BACKEND_CPU && !backend->single ? rate : bench->cpu_rate;
    json_object_update_new(row,
                           json_pack("{sI sf sf sf sf so}", "points", (json_int_t)points, "seconds",
                                     (double)points / rate, "points_per_second", rate, "slowest", rates[0], "fastest",
                                     rates[bench->repeats - 1], "speed_up", json_finite(rate / bench->cpu_rate)));
    if (backend->gpu_times)
        json_object_update_new(row, json_pack("{sf sf}", "seconds_kernels",
                                              (backend->gpu_times->kernels - before.kernels) / bench->repeats,
                                              "seconds_transfers",
                                              (backend->gpu_times->transfers - before.transfers) / bench->repeats));
}

static void print_row(Scope *scope, const json_t *row) {
    const double rate = json_number_at(row, "points_per_second"), kernels = json_number_at(row, "seconds_kernels");
    printf("%-24s %-9s %-4s ", json_text_at(row, "sweep"), json_text_at(row, "backend"),
           json_text_at(row, "precision"));
    if (isnan(rate))
        printf("%-55s", "differs from the reference: not timed");
    else
        printf("%11.0f %6.0f%% %9.3g %12s %12s", rate,
               100 * (json_number_at(row, "fastest") - json_number_at(row, "slowest")) / rate,
               json_number_at(row, "speed_up"), isnan(kernels) ? "-" : scope_text(scope, "%.3g", kernels),
               isnan(kernels) ? "-" : scope_text(scope, "%.3g", json_number_at(row, "seconds_transfers")));
    printf("  %s\n", json_text_at(row, "device"));
    finish_output();
}

static void bench_backend(Bench *bench, const Plan *plan, BackendKind kind, bool single) {
    Scope *scratch = scope_child(bench->scope);
    BackendChoice choice = bench->arguments->options.backend;
    const bool optional = kind == BACKEND_CUDA && choice.kind == BACKEND_AUTO;
    const char *why_not = NULL;
    choice.kind = kind;
    choice.single = single;
    Backend *backend = optional ? cuda_backend(scratch, choice, &why_not) : backend_open(scratch, choice);
    if (!backend) {
        warn("no GPU is timed: %s", why_not);
        scope_close(scratch);
        return;
    }
    const bool verified =
        kind == BACKEND_REFERENCE || comparison_passed(verify_backend(scratch, plan, backend, VERIFIED_POINTS));
    json_t *row = json_owned(scratch, json_pack("{so ss so ss ss ss si sb}", "sweep",
                                                json_text(stem_of(scratch, plan->sweep->origin)), "model",
                                                plan->model->name, "system", json_text(plan->system->label), "backend",
                                                backend_names[kind], "precision", precision_names[single], "device",
                                                backend->device, "threads", backend->threads, "verified", verified));
    if (verified)
        add_timings(bench, row, plan, backend);
    if (!flag_text(bench->arguments, "json"))
        print_row(scratch, row);
    bench->all_verified &= verified;
    json_array_append(bench->rows, row);
    scope_close(scratch);
}

/* The CPU in f64 is always timed, because the speed-ups are over it. */
static void bench_sweep(Bench *bench, const char *sweep) {
    static const BackendKind kinds[] = {BACKEND_CPU, BACKEND_CUDA, BACKEND_REFERENCE};
    const BackendChoice *asked = &bench->arguments->options.backend;
    const Plan *plan = plan_from(bench->scope, bench->arguments, sweep);
    bench->cpu_rate = NAN;
    for (int k = 0; k < 2 * LENGTH(kinds) - 1; k++) {
        const bool single = k % 2,
                   right_precision = !flag_text(bench->arguments, "precision") || asked->single == single;
        if (!k || (right_precision && (asked->kind == BACKEND_AUTO || asked->kind == kinds[k / 2])))
            bench_backend(bench, plan, kinds[k / 2], single);
    }
}

void bench_command(Scope *scope, const Arguments *arguments) {
    static const char *const usual[] = {"bench-cascade",     "bench-optimal",    "bench-neva",   "bench-coupled",
                                        "bench-equilibrium", "bench-accounting", "bench-bail-in"};
    Bench bench = {scope,
                   arguments,
                   (int)flag_whole(scope, arguments, "repeats", 5, 1, MOST_REPEATS),
                   json_owned(scope, json_array()),
                   NAN,
                   true};
    const json_t *all = json_owned(scope, json_pack("{si ss si sO}", "format_version", 1, "version", STRESSGRID_VERSION,
                                                    "repeats", bench.repeats, "results", bench.rows));
    if (!flag_text(arguments, "json"))
        printf("%-24s %-9s %-4s %11s %7s %9s %12s %12s  %s\n", "sweep", "back end", "", "points/s", "spread",
               "over cpu", "kernels, s", "transfers, s", "device");
    for (int k = 0; k < (arguments->operand_count ? arguments->operand_count : LENGTH(usual)); k++)
        bench_sweep(&bench, arguments->operand_count ? arguments->operands[k] : usual[k]);
    if (flag_text(arguments, "json") && json_dumpf(all, stdout, JSON_LAYOUT) == 0)
        putchar('\n');
    if (flag_text(arguments, "out"))
        json_write(scope, flag_text(arguments, "out"), all);
    if (!bench.all_verified)
        fail("a back end differs from the reference; `stressgrid verify` shows where");
}
