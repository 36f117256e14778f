/* The public way to ask a question. */
#include "host/files/results/manifest.h"
#include "host/files/system/folder.h"
#include "host/fronts/api/calls.h"
#include "host/run/ask.h"

typedef struct {
    const char *name, *folder;
    Order order;
} Asking;

static Frames tables_and_notes(Arena *arena, const System *system) {
    Answer answer = {arena, .tables = system_tables(arena, system)};
    Frame *notes = answer_table(&answer, "system", WORDS("unit", "title", "source"), NULL);
    frame_add_field(notes, "synthetic", FLAG);
    frame_put_labels(notes, WORDS(system->unit, system->title, system->source));
    frame_put(notes, system->synthetic);
    return answer.tables;
}

static Answer about_system(Arena *arena, const Question *question) {
    const RunRequest *request = &question->request;
    const char *by = flag_in(question->pairs, "by");
    const int table = by ? tree_word(arena, text_node(arena, "by", by), "table", WORDS("bank", "index", "asset")) : 0;
    const System *system = *request->systems.items;
    Answer answer = {arena};
    if (!strcmp(question->name, "system"))
        answer.tables = tables_and_notes(arena, system);
    else
        frames_add(arena, &answer.tables,
                   table == 2
                       ? asset_table(arena, system)
                       : index_table(arena, system, request->sweep->overrides, request->sweep->override_count, table));
    return answer;
}

static void add_record(Answer *answer, const Question *question) {
    json_t *manifest = manifest_new(answer->arena, question->request.sweep, question->evaluator, "");
    manifest_add_work(answer->arena, manifest, question->evaluator);
    json_object_update_new(manifest, json_pack("{ss sf}", "status", "finished", "seconds_compute",
                                               evaluator_account(question->evaluator).seconds));
    char *text = json_dumps(manifest, JSON_PRESERVE_ORDER);
    arena_defer(answer->arena, free, text);
    frame_put_label(answer_table(answer, "run", WORDS("json"), NULL), text ? text : "{}");
}

static Frames answer_question(Arena *arena, const void *argument) {
    const Asking *asking = argument;
    if (!asking->name)
        refuse("the question is NULL");
    Question question = {asking->name, request_for(arena, &asking->order, question_flags), asking->order.options};
    const int kind = word_index(WORDS("indices", "system", "run", "explain", "contributions", "worst", "recapitalise"),
                                asking->name);
    if ((question.request.folder = asking->folder) != NULL && kind < 2)
        refuse("only run, explain, contributions, worst and recapitalise are written to a folder");
    Answer answer = kind == 0 || kind == 1 ? about_system(arena, &question) : ask(arena, &question);
    Arena *writing = arena_child(arena);
    if (asking->folder && kind > 2)
        save_answer(writing, &question, &answer);
    arena_close(writing);
    if (answer.scenario)
        frames_add(arena, &answer.tables, scenarios_table(arena, *question.request.systems.items, answer.scenario, 1));
    if (question.evaluator)
        add_record(&answer, &question);
    Frame *sentences = answer_table(&answer, "answer", WORDS("sentence"), NULL);
    for (int k = 0; k < answer.sentences.count; k++)
        frame_put_label(sentences, answer.sentences.items[k]);
    return answer.tables;
}

stressgrid_status stressgrid_ask(const char *question, const stressgrid_sweep *sweep, const stressgrid_system *system,
                                 const char *const *options, const char *folder, stressgrid_table **tables) {
    return tabulate(answer_question, &(Asking){question, folder, {sweep, system, options}}, tables);
}
