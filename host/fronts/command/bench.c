/* Verifies each back end and precision, then times it. */
#include "host/core/plan/points.h"
#include "host/files/disk/files.h"
#include "host/files/results/manifest.h"
#include "host/fronts/command/command.h"

enum { VERIFIED_POINTS = 128, REFERENCE_POINTS = 2048, MOST_REPEATS = 1000 };
/* The reference is timed on a sample, made smaller where a point is slow. */
static const double REFERENCE_SECONDS = 0.5;

typedef struct {
    Arena *arena;
    const Arguments *arguments;
    int repeats;
    json_t *rows;
    double cpu_rate; /* the current sweep's in f64 */
    bool all_verified;
} Bench;

/* Each run starts from nothing, so that it includes what is done once per system. */
static Account time_run(Arena *arena, const Plan *plan, BackendChoice choice, int64_t points) {
    SCRATCH(scratch, arena);
    Evaluator *evaluator = evaluator_open(scratch, plan, choice);
    const double preparing = evaluator_account(evaluator).seconds;
    const PointSource source =
        points < plan->grid.points
            ? listed_points(sample_points(scratch, plan->grid.points, &(int){(int)points}), points)
            : (PointSource){points};
    Sink *nowhere = NEW(scratch, Sink, 1);
    const double seconds = run_loop(scratch, &(Loop){evaluator, source, {nowhere}});
    Account account = evaluator_account(evaluator);
    account.seconds = preparing + seconds;
    return account;
}

static int64_t points_to_time(Arena *arena, const Plan *plan, BackendChoice choice) {
    const int64_t few = LESSER(plan->grid.points, 16 * choice.threads);
    if (choice.kind != BACKEND_REFERENCE)
        return plan->grid.points;
    const double affordable = REFERENCE_SECONDS * (double)few / time_run(arena, plan, choice, few).seconds;
    return LESSER(plan->grid.points, (int64_t)fmax((double)few, fmin(affordable, 16 * REFERENCE_POINTS)));
}

static void add_timings(Bench *bench, json_t *row, const Plan *plan, BackendChoice choice) {
    const int64_t points = points_to_time(bench->arena, plan, choice);
    double *rates = NEW(bench->arena, double, bench->repeats), kernels = 0, transfers = 0;
    Account account = {0};
    for (int k = 0; k < bench->repeats; k++) {
        account = time_run(bench->arena, plan, choice, points);
        rates[k] = (double)points / account.seconds;
        kernels += account.gpu.kernels / bench->repeats;
        transfers += account.gpu.transfers / bench->repeats;
    }
    sort_numbers(rates, (size_t)bench->repeats);
    const double rate = quantile(rates, (size_t)bench->repeats, 0.5);
    bench->cpu_rate = choice.kind == BACKEND_CPU && choice.precision == PRECISION_F64 ? rate : bench->cpu_rate;
    json_object_update_new(row,
                           json_pack("{sI sf sf sf sf so}", "points", (json_int_t)points, "seconds",
                                     (double)points / rate, "points_per_second", rate, "slowest", rates[0], "fastest",
                                     rates[bench->repeats - 1], "speed_up", json_finite(rate / bench->cpu_rate)));
    if (choice.precision == PRECISION_MIXED)
        json_object_set_new(row, "share_redone", json_real((double)account.work.redone_points / (double)points));
    if (choice.kind == BACKEND_CUDA)
        json_object_update_new(
            row, json_pack("{sf sf so sf}", "seconds_kernels", kernels, "seconds_transfers", transfers, "live_lanes",
                           json_finite((double)account.gpu.live_lanes / (double)account.gpu.all_lanes),
                           "peak_multiply_adds", account.peak[choice.precision != PRECISION_F64]));
}

static void print_row(Arena *arena, const json_t *row) {
    const double rate = json_number_at(row, "points_per_second"), kernels = json_number_at(row, "seconds_kernels");
    printf("%-24s %-9s %-5s ", json_text_at(row, "sweep"), json_text_at(row, "backend"),
           json_text_at(row, "precision"));
    if (isnan(rate))
        printf("%-55s", "differs from the reference: not timed");
    else
        printf("%11.0f %6.0f%% %9.3g %12s %12s", rate,
               100 * (json_number_at(row, "fastest") - json_number_at(row, "slowest")) / rate,
               json_number_at(row, "speed_up"), isnan(kernels) ? "-" : arena_text(arena, "%.3g", kernels),
               isnan(kernels) ? "-" : arena_text(arena, "%.3g", json_number_at(row, "seconds_transfers")));
    printf("  %s%s%s\n", json_text_at(row, "device"), *json_text_at(row, "path") ? ", " : "",
           json_text_at(row, "path"));
    finish_output();
}

static void bench_backend(Bench *bench, const Plan *plan, BackendChoice choice) {
    Arena *scratch = arena_child(bench->arena), *trial = arena_child(scratch);
    Evaluator *evaluator = evaluator_open(trial, plan, choice);
    const Comparison *check =
        choice.kind == BACKEND_REFERENCE ? NULL : verify_backend(trial, evaluator, VERIFIED_POINTS);
    const bool verified = !check || !comparison_fault(check),
               with_blas = evaluator_account(evaluator).gpu.cublas_points > 0;
    if (choice.gpu_path == GPU_PATH_CUBLAS && !with_blas && !flag_text(bench->arguments, "gpu-path")) {
        arena_close(scratch);
        return;
    }
    choice.threads = pool_size(evaluator->platform.pool);
    json_t *row = json_owned(
        scratch, json_pack("{so ss so ss ss ss si sb}", "sweep", json_text(stem_of(scratch, plan->study->origin)),
                           "model", plan->model->name, "system", json_text(plan->members->subject.system->label),
                           "backend", backend_names[choice.kind], "precision", precision_names[choice.precision],
                           "device", evaluator->platform.device, "threads", choice.threads, "verified", verified));
    if (check)
        json_object_set(row, "check", comparison_json(check));
    if (choice.kind == BACKEND_CUDA)
        json_object_set_new(row, "path", json_string(with_blas ? "cublas" : "fused"));
    arena_close(trial);
    if (verified)
        add_timings(bench, row, plan, choice);
    if (!flag_text(bench->arguments, "json"))
        print_row(scratch, row);
    bench->all_verified &= verified;
    json_array_append(bench->rows, row);
    arena_close(scratch);
}

static bool has_gpu(Arena *arena) {
    const GpuList list = find_gpus(arena);
    for (int k = 0; k < list.count; k++)
        if (!*list.devices[k].unusable)
            return true;
    warn("no GPU is timed: %s", list.count ? list.devices->unusable : list.why_none);
    return false;
}

/* The CPU in f64 is always timed, because the speed-ups are over it. */
static void bench_sweep(Bench *bench, const char *sweep) {
    static const BackendKind kinds[] = {BACKEND_CPU, BACKEND_CUDA, BACKEND_REFERENCE};
    const BackendChoice asked = bench->arguments->options.backend;
    const RunRequest request = request_from(bench->arena, bench->arguments, sweep);
    const Plan *plan = plan_of(bench->arena, &request);
    const Names inputs = plan_files(bench->arena, plan);
    if (flag_text(bench->arguments, "out"))
        protect_input(flag_text(bench->arguments, "out"), &inputs);
    BackendChoice choice = asked;
    bench->cpu_rate = NAN;
    for (int k = 0; k < 3 * LENGTH(kinds) - 2; k++) {
        choice.kind = kinds[k / 3];
        choice.precision = (Precision)(k % 3);
        const bool right_precision = !flag_text(bench->arguments, "precision") || asked.precision == choice.precision;
        const bool right_kind = asked.kind == BACKEND_AUTO ? choice.kind != BACKEND_CUDA || has_gpu(bench->arena)
                                                           : asked.kind == choice.kind;
        const bool both_paths = choice.kind == BACKEND_CUDA && asked.gpu_path == GPU_PATH_AUTO;
        for (int path = 0; path <= both_paths && (!k || (right_precision && right_kind)); path++) {
            choice.gpu_path = both_paths ? (path ? GPU_PATH_CUBLAS : GPU_PATH_FUSED) : asked.gpu_path;
            bench_backend(bench, plan, choice);
        }
    }
}

static json_t *cards_json(Arena *arena) {
    const GpuList list = find_gpus(arena);
    json_t *cards = json_owned(arena, json_array());
    for (const GpuInfo *card = list.devices; card && card < list.devices + list.count; card++)
        json_array_append_new(cards, json_pack("{so so sf sf}", "name", json_text(card->name), "unusable",
                                               json_text(card->unusable), "peak_multiply_adds_f64", card->peak[0],
                                               "peak_multiply_adds_f32", card->peak[1]));
    return cards;
}

/* Unless it is printed, the record always goes to a file. */
static void save_record(Arena *arena, const Arguments *arguments, const json_t *record) {
    const char *path = flag_text(arguments, "out");
    if (flag_text(arguments, "json") && json_dumpf(record, stdout, JSON_LAYOUT) == 0)
        putchar('\n');
    if (!path && flag_text(arguments, "json"))
        return;
    if (!path)
        make_folders(arena, "results");
    json_write(arena, path = path ? path : "results/bench.json", record);
    say("wrote %s, with the devices, the checks and the rates", path);
}

void bench_command(Arena *arena, const Arguments *arguments) {
    static const char *const usual[] = {"bench-cascade",     "bench-optimal",    "bench-neva",    "bench-coupled",
                                        "bench-equilibrium", "bench-accounting", "bench-bail-in", "bench-liquidity"};
    Bench bench = {arena,
                   arguments,
                   (int)flag_whole(arena, arguments, "repeats", 5, 1, MOST_REPEATS),
                   json_owned(arena, json_array()),
                   NAN,
                   true};
    const json_t *all =
        json_owned(arena, json_pack("{si ss si sO sO}", "format_version", 1, "version", STRESSGRID_VERSION, "repeats",
                                    bench.repeats, "cards", cards_json(arena), "results", bench.rows));
    if (!flag_text(arguments, "json"))
        printf("%-24s %-9s %-5s %11s %7s %9s %12s %12s  %s\n", "sweep", "back end", "", "points/s", "spread",
               "over cpu", "kernels, s", "transfers, s", "device");
    for (int k = 0; k < (arguments->operand_count ? arguments->operand_count : LENGTH(usual)); k++)
        bench_sweep(&bench, arguments->operand_count ? arguments->operands[k] : usual[k]);
    save_record(arena, arguments, all);
    if (!bench.all_verified)
        fail("a back end differs from the reference; `stressgrid verify` shows where");
}
