/* run, the questions, demo and plot. */
#include "host/files/results/store.h"
#include "host/fronts/command/command.h"
#include "host/pictures/report/report.h"
#include "host/run/ask.h"
#include "host/run/present.h"

RunRequest request_from(Arena *arena, const Arguments *arguments, const char *path) {
    RunRequest request = {.options = arguments->options, .began = now()};
    request.sweep = sweep_load(arena, path, arguments->overrides, arguments->override_count);
    for (const char *const *pair = arguments->pairs; *pair; pair += 2)
        if (!strcmp(*pair, "system"))
            APPEND(arena, request.systems.items, request.systems.count, system_named(arena, pair[1]));
    request.systems.is_axis = request.systems.count > 1;
    if (!request.systems.count)
        request.systems = sweep_systems(arena, request.sweep);
    if (!strcmp(arguments->command->name, "frontier"))
        request_frontier(arena, &request, arguments->pairs);
    return request;
}

static void say_where(Arena *arena, const json_t *manifest, const char *folder) {
    say("results:  %s", join_path(arena, folder, json_text_at(manifest, "results")));
    if (!file_exists(join_path(arena, folder, REPORT_FILE)))
        return;
    if (is_folder(join_path(arena, folder, "figures")))
        say("pictures: %s/", join_path(arena, folder, "figures"));
    say("report:   %s", join_path(arena, folder, REPORT_FILE));
}

static void summarise(Arena *arena, const json_t *manifest, const char *folder) {
    const json_t *system = json_object_get(manifest, "system");
    const Names sentences = finding_sentences(arena, manifest), cautions = caution_sentences(arena, manifest);
    const size_t systems = json_array_size(json_object_get(manifest, "systems"));
    const char *name = systems > 1 ? arena_text(arena, "%zu systems", systems) : json_text_at(system, "name");
    const bool unlabelled =
        json_is_true(json_object_get(system, "synthetic")) && strncmp(name, "synthetic (", strlen("synthetic (")) != 0;
    say("%s on %s%s: %.0f point%s computed in %.3g s, %.3g s in all", json_text_at(manifest, "model"), name,
        unlabelled ? " (synthetic)" : "", json_number_at(manifest, "points"),
        json_number_at(manifest, "points") > 1 ? "s" : "", json_number_at(manifest, "seconds_compute"),
        json_number_at(manifest, "seconds_total"));
    for (int k = 0; k < sentences.count; k++)
        say("  %s", sentences.items[k]);
    for (int k = 0; k < cautions.count; k++)
        say("  %s", cautions.items[k]);
    say_where(arena, manifest, folder);
}

static void run_sweep(Arena *arena, const Arguments *arguments, const char *sweep, const char *folder, bool shared) {
    RunRequest request = request_from(arena, arguments, sweep);
    request.folder = folder;
    request.cluster = shared ? processes_cluster(arena, &request.options.backend) : NULL;
    summarise(arena, run_grid(arena, &request).manifest, folder);
}

void run_command(Arena *arena, const Arguments *arguments) {
    const char *sweep = arguments->operands[0], *out = flag_text(arguments, "out");
    const char *usual =
        arena_text(arena, "results/%s%s", stem_of(arena, sweep), flag_text(arguments, "solve") ? "-frontier" : "");
    run_sweep(arena, arguments, sweep, out ? out : usual, true);
}

void question_command(Arena *arena, const Arguments *arguments) {
    const char *sweep = arguments->operands[0], *name = arguments->command->name, *out = flag_text(arguments, "out");
    Question question = {name, request_from(arena, arguments, sweep), arguments->pairs};
    question.request.folder = out ? out : arena_text(arena, "results/%s-%s", stem_of(arena, sweep), name);
    const Answer answer = ask(arena, &question);
    for (int k = 0; k < answer.sentences.count; k++)
        say("%s", answer.sentences.items[k]);
    say_where(arena, save_answer(arena, &question, &answer), question.request.folder);
}

void demo_command(Arena *arena, const Arguments *arguments) {
    static const char *const sweeps[] = {"cont-schaanning-surfaces", "roncoroni-heatmaps"};
    const char *out = flag_text(arguments, "out");
    Arguments lifelike = *arguments;
    const char **overrides = NEW(arena, const char *, arguments->override_count + 1);
    overrides[0] = "system={synthetic: {version: 2}}";
    for (int k = 0; k < arguments->override_count; k++)
        overrides[k + 1] = arguments->overrides[k];
    lifelike.overrides = overrides;
    lifelike.override_count++;
    for (int k = 0; k < LENGTH(sweeps); k++)
        run_sweep(arena, flag_text(arguments, "system") ? arguments : &lifelike, sweeps[k],
                  join_path(arena, out ? out : "results", sweeps[k]), false);
}

void plot_command(Arena *arena, const Arguments *arguments) {
    const char *folder = arguments->operands[0];
    for (int k = 0; k < arguments->override_count; k++)
        if (word_index(WORDS("plots", "style", "marks", "title"),
                       arena_copy(arena, arguments->overrides[k], strcspn(arguments->overrides[k], "="))) < 0)
            refuse("--set %s: plot computes nothing, so it can set only plots, style, marks and title",
                   arguments->overrides[k]);
    lock_folder(arena, folder);
    say_where(arena,
              present_stored(arena, folder, arguments->overrides, arguments->override_count, arguments->options.force),
              folder);
}
