/* A question's folder. */
#include "host/files/disk/csv_out.h"
#include "host/files/results/store.h"
#include "host/files/system/folder.h"
#include "host/run/ask.h"
#include "host/run/present.h"

static json_t *question_json(Arena *arena, const Question *question) {
    json_t *flags = json_owned(arena, json_object());
    for (const char *const *pair = question->pairs; pair && *pair; pair += 2) {
        if (word_index(question_flags, *pair) < 0)
            continue;
        if (!json_object_get(flags, *pair))
            json_object_set_new(flags, *pair, json_array());
        json_array_append_new(json_object_get(flags, *pair), json_text(pair[1]));
    }
    return json_pack("{ss sO}", "name", question->name, "flags", flags);
}

static void list_files(Arena *arena, json_t *manifest, const Frames *tables, const System *system) {
    json_t *files = json_object_get(manifest, "files");
    for (int k = 0; k < tables->count; k++)
        json_array_append_new(files, json_string(arena_text(arena, "%s.csv", tables->items[k]->name)));
    for (int k = 0; system && k < SYSTEM_FILES + 2; k++)
        json_array_append_new(
            files, json_string(join_path(arena, "system",
                                         k < SYSTEM_FILES ? system_files[k]
                                                          : (k == SYSTEM_FILES ? SYNTHETIC_MARK : SYSTEM_NOTES))));
}

json_t *save_answer(Arena *arena, const Question *question, const Answer *answer) {
    const RunRequest *request = &question->request;
    const Plan *plan = question->evaluator->plan;
    Store store = {arena, request->folder, manifest_new(arena, request->sweep, question->evaluator, "")};
    const StoredRun run = {request->folder, store.manifest, request->sweep};
    Frames tables = {0};
    for (int k = 0; k < answer->tables.count; k++)
        frames_add(arena, &tables, answer->tables.items[k]);
    if (answer->scenario)
        frames_add(arena, &tables, scenarios_table(arena, plan->members->subject.system, answer->scenario, 1));
    json_object_update_new(store.manifest,
                           json_pack("{so s{sO} sf}", "question", question_json(arena, question), "findings", "notes",
                                     texts_json(arena, answer->sentences.items, answer->sentences.count),
                                     "seconds_compute", evaluator_account(question->evaluator).seconds));
    list_files(arena, store.manifest, &tables, answer->system);
    const Gallery gallery = gallery_of(arena, &run);
    if (request->options.plots)
        list_pictures(arena, &run, &gallery);
    store_open(&store, request->options.force ? STORE_FORCE : STORE_NEW, plan);
    for (int k = 0; k < tables.count; k++)
        save_frame(request->folder, tables.items[k]);
    if (answer->system)
        system_save(arena, answer->system, join_path(arena, request->folder, "system"), true, &(Names){0});
    manifest_add_work(arena, store.manifest, question->evaluator);
    json_object_set_new(store.manifest, "seconds_total", json_real(now() - request->began));
    store_finish(&store);
    if (request->options.plots)
        present(arena, &run, &gallery, question->evaluator->platform.pool);
    return store.manifest;
}
