/* Checks and times each back end and precision. Every row has a process of its own, because a fault on a card spoils
 * CUDA for the rest of one. So this process never starts CUDA itself. */
#include "host/files/disk/files.h"
#include "host/fronts/command/command.h"
#include "host/pictures/report/report.h"
#include "host/run/trial.h"

enum { MOST_REPEATS = 1000, ANSWER_BYTES = 1 << 16, USUAL_ROW_LIMIT_SECONDS = 60 };

typedef struct {
    Arena *arena;
    const Arguments *arguments;
    Trial trial;
    json_t *rows;
    double cpu_rate; /* the current sweep's in f64 */
    bool has_gpu, has_blas;
    int failures;
} Bench;

/* Work that adds to a JSON object. */
typedef struct {
    void (*work)(Arena *arena, const Bench *bench, json_t *found);
    const Bench *bench;
    json_t *found;
} Inquiry;

static void do_work(Arena *arena, void *argument) {
    const Inquiry *task = argument;
    task->work(arena, task->bench, task->found);
}

static void answer_in_json(void *argument, char *answer) {
    const Inquiry *task = argument;
    Outcome outcome;
    if (attempt(NULL, do_work, argument, &outcome, NULL) != STATUS_OK)
        json_object_set_new(task->found, outcome.status == STATUS_BAD_INPUT ? "refusal" : "error",
                            json_text(outcome.message));
    json_dumpb(task->found, answer, ANSWER_BYTES - 1, JSON_PRESERVE_ORDER);
}

static void find_apart(Inquiry task) {
    SCRATCH(scratch, task.bench->arena);
    char *answer = NEW(scratch, char, ANSWER_BYTES);
    finish_output();
    const char *fault = os_run_apart(answer_in_json, &task, answer, ANSWER_BYTES,
                                     task.bench->trial.is_usual ? USUAL_ROW_LIMIT_SECONDS : 0);
    if (os_interrupted())
        fail("stopped");
    json_object_update_new(task.found, fault ? json_pack("{ss}", "error", fault) : json_loads(answer, 0, NULL));
    if (json_object_get(task.found, "refusal"))
        refuse("%s", json_text_at(task.found, "refusal"));
}

static void print_row(Arena *arena, const json_t *row) {
    const double rate = json_number_at(row, "points_per_second");
    printf("%-18s %-9s %-5s %-6s ", json_text_at(row, "sweep"), json_text_at(row, "backend"),
           json_text_at(row, "precision"), json_text_at(row, "path"));
    if (json_object_get(row, "error")) {
        printf("not timed: %s\n", json_text_at(row, "error"));
        return;
    }
    printf("%11.0f %6.0f%% %9.3g", rate, 100 * (json_number_at(row, "fastest") - json_number_at(row, "slowest")) / rate,
           json_number_at(row, "speed_up"));
    for (const char *const *part = WORDS("share_kernels", "share_copies", "share_host"); *part; part++)
        printf(" %7s",
               json_object_get(row, *part) ? arena_text(arena, "%.0f%%", 100 * json_number_at(row, *part)) : "-");
    printf("  %s\n", json_text_at(row, "device"));
}

static void find_row(Arena *arena, const Bench *bench, json_t *row) {
    if (!run_trial(arena, &bench->trial, row))
        json_object_set_new(row, "dropped", json_true());
}

static void add_row(Bench *bench, const Plan *plan, BackendKind kind, Precision precision, GpuPath path) {
    BackendChoice *choice = &bench->trial.request.options.backend;
    choice->kind = kind;
    choice->precision = precision;
    choice->gpu_path = path;
    bench->trial.needs_blas = path == GPU_PATH_CUBLAS && !flag_text(bench->arguments, "gpu-path");
    json_t *row = json_owned(
        bench->arena,
        json_pack("{so ss so ss ss ss sb}", "sweep", json_text(stem_of(bench->arena, plan->study->origin)), "model",
                  plan->model->name, "system", json_text(plan->members->subject.system->label), "backend",
                  backend_names[kind], "precision", precision_names[precision], "device", "", "verified", false));
    if (kind == BACKEND_CUDA)
        json_object_set_new(row, "path", json_string(gpu_path_names[path]));
    find_apart((Inquiry){find_row, bench, row});
    if (json_object_get(row, "dropped"))
        return;
    const double rate = json_number_at(row, "points_per_second");
    bench->cpu_rate = kind == BACKEND_CPU && precision == PRECISION_F64 ? rate : bench->cpu_rate;
    json_object_set_new(row, "speed_up", json_finite(rate / bench->cpu_rate));
    bench->failures += json_object_get(row, "error") != NULL;
    json_array_append(bench->rows, row);
    if (!flag_text(bench->arguments, "json"))
        print_row(bench->arena, row);
}

static bool is_asked_for(const Bench *bench, BackendKind kind, Precision precision) {
    const BackendChoice asked = bench->arguments->options.backend;
    if (flag_text(bench->arguments, "precision") && asked.precision != precision)
        return false;
    return asked.kind == BACKEND_AUTO ? kind != BACKEND_CUDA || bench->has_gpu : asked.kind == kind;
}

/* Beside the JSON. */
static const char *page_path(Arena *arena, const char *path) {
    const size_t length = strlen(path), ending = strlen(".json");
    return arena_text(arena, "%.*s.html",
                      (int)(length > ending && !strcmp(path + length - ending, ".json") ? length - ending : length),
                      path);
}

/* The CPU in f64 is always timed, because the speed-ups are over it. */
static void bench_sweep(Bench *bench, const char *sweep) {
    const GpuPath asked = bench->arguments->options.backend.gpu_path;
    const char *out = flag_text(bench->arguments, "out");
    bench->trial.request = request_from(bench->arena, bench->arguments, sweep);
    const Plan *plan = plan_of(bench->arena, &bench->trial.request);
    const Names inputs = plan_files(bench->arena, plan);
    if (out) {
        protect_input(out, &inputs);
        protect_input(page_path(bench->arena, out), &inputs);
    }
    for (Precision precision = PRECISION_F64; precision <= PRECISION_MIXED; precision++)
        if (precision == PRECISION_F64 || is_asked_for(bench, BACKEND_CPU, precision))
            add_row(bench, plan, BACKEND_CPU, precision, GPU_PATH_AUTO);
    for (Precision precision = PRECISION_F64; precision <= PRECISION_MIXED; precision++)
        for (GpuPath path = GPU_PATH_FUSED; path <= GPU_PATH_CUBLAS; path++)
            if (is_asked_for(bench, BACKEND_CUDA, precision) && (asked == GPU_PATH_AUTO || asked == path) &&
                (asked || path == GPU_PATH_FUSED || bench->has_blas))
                add_row(bench, plan, BACKEND_CUDA, precision, path);
    if (is_asked_for(bench, BACKEND_REFERENCE, PRECISION_F64))
        add_row(bench, plan, BACKEND_REFERENCE, PRECISION_F64, GPU_PATH_AUTO);
}

static void find_cards(Arena *arena, UNUSED const Bench *bench, json_t *found) {
    const GpuList list = find_gpus(arena);
    const char *why_none = list.count ? list.devices->unusable : list.why_none;
    json_t *cards = json_owned(arena, json_array());
    for (int device = 0; device < list.count; device++) {
        const GpuInfo *card = &list.devices[device];
        why_none = *card->unusable ? why_none : "";
        json_array_append_new(cards, json_pack("{so so sf sf}", "name", json_text(card->name), "unusable",
                                               json_text(card->unusable), "peak_multiply_adds_f64", card->peak[0],
                                               "peak_multiply_adds_f32", card->peak[1]));
    }
    json_object_set(found, "cards", cards);
    if (*why_none)
        fail("%s", why_none);
    char message[GPU_MESSAGE_SIZE];
    if (list.module->find_libraries(message) != GPU_DONE)
        json_object_set_new(found, "libraries", json_text(message));
}

/* Returns the list of them. */
static json_t *look_for_cards(Bench *bench) {
    json_t *found = json_owned(bench->arena, json_pack("{s[]}", "cards"));
    const BackendKind kind = bench->arguments->options.backend.kind;
    find_apart((Inquiry){find_cards, bench, found});
    bench->has_gpu = !json_object_get(found, "error");
    bench->has_blas = !*json_text_at(found, "libraries");
    if (!bench->has_gpu && kind == BACKEND_CUDA)
        fail("cannot use the cuda back end: %s", json_text_at(found, "error"));
    if (!bench->has_gpu && kind == BACKEND_AUTO)
        warn("no GPU is timed: %s", json_text_at(found, "error"));
    if (!bench->has_blas)
        warn("the cublas path is not timed: %s", json_text_at(found, "libraries"));
    return json_object_get(found, "cards");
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
    write_bench_page(arena, page_path(arena, path), record);
    say("wrote %s, with the devices, the checks and the rates, and %s, with a chart", path, page_path(arena, path));
}

void bench_command(Arena *arena, const Arguments *arguments) {
    const char *const *usual =
        WORDS("bench-cascade", "bench-optimal", "bench-neva", "bench-coupled", "bench-equilibrium", "bench-accounting",
              "bench-bail-in", "bench-liquidity", "bench-debtrank");
    Bench bench = {arena,
                   arguments,
                   {.repeats = (int)flag_whole(arena, arguments, "repeats", 5, 1, MOST_REPEATS)},
                   json_owned(arena, json_array())};
    bench.trial.is_usual = !arguments->operand_count && !arguments->override_count && !flag_text(arguments, "system") &&
                           !flag_text(arguments, "repeats");
    const json_t *all =
        json_owned(arena, json_pack("{si ss si sO sO}", "format_version", 1, "version", STRESSGRID_VERSION, "repeats",
                                    bench.trial.repeats, "cards", look_for_cards(&bench), "results", bench.rows));
    if (!flag_text(arguments, "json"))
        printf("%-18s %-22s %11s %7s %9s %7s %7s %7s  %s\n", "sweep", "back end", "points/s", "spread", "over cpu",
               "kernels", "copies", "host", "device");
    for (int k = 0; k < (arguments->operand_count ? arguments->operand_count : word_count(usual)); k++)
        bench_sweep(&bench, arguments->operand_count ? arguments->operands[k] : usual[k]);
    save_record(arena, arguments, all);
    if (bench.failures)
        fail("%d of %zu rows failed or differ from the reference; `stressgrid verify` shows where", bench.failures,
             json_array_size(bench.rows));
}
