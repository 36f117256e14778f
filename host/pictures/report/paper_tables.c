#include "host/pictures/report/paper_tables.h"

#include "host/core/descriptions/description.h"
#include "host/pictures/choose/shown.h"

enum { MOST_POINTS_TABLED = 8, MOST_SOURCES = 2 };

static bool has_sources(Arena *arena, const StoredRun *run, const PaperTable *kind) {
    bool all = description_named(*kind->sources) || run->grid.points <= MOST_POINTS_TABLED;
    for (const char *const *source = kind->sources; *source; source++)
        all &= run_wrote(run->manifest, arena_text(arena, "%s.csv", *source));
    return all && run->grid.points;
}

const PaperTable **paper_tables_of(Arena *arena, const StoredRun *run) {
    const PaperTable **kinds = NULL;
    int count = 0;
    for (const ParameterGroup *const *group = run->sweep->study.model->groups; *group; group++)
        for (const PaperTable *kind = (*group)->paper_tables; kind && kind->name; kind++)
            if (has_sources(arena, run, kind))
                APPEND(arena, kinds, count, kind);
    for (const Description *const *description = all_descriptions; *description; description++)
        if ((*description)->paper_table && has_sources(arena, run, (*description)->paper_table))
            APPEND(arena, kinds, count, (*description)->paper_table);
    APPEND(arena, kinds, count, NULL);
    return kinds;
}

const char *latex_file(Arena *arena, const PaperTable *kind) {
    return arena_text(arena, "figures/%s.tex", kind->name);
}

/* Without a slice, of the whole of its sources. It has no parts where one of those has no rows. */
static Typeset typeset_at(Arena *arena, const StoredRun *run, const PaperTable *kind, const Slice *slice) {
    const Wording wording = wording_of(arena, run->manifest);
    const Frame *sources[MOST_SOURCES] = {0};
    for (int k = 0; kind->sources[k]; k++)
        if ((sources[k] = frame_load(arena, run, NULL, kind->sources[k], slice)) == NULL || !sources[k]->rows)
            return (Typeset){kind};
    const Shown shown = {{.table = *kind->sources}, *sources, .table = frame_new(arena, "", NULL, NULL)};
    return (Typeset){
        kind,
        arena_text(arena, "%s %s", kind->note, caption_of(&wording, run, &shown, slice ? slice : &(Slice){{0}, {0}})),
        kind->lay_out(arena, sources, json_text_at(json_object_get(run->manifest, "system"), "unit"))};
}

/* What tells a point from the others. */
static const char *point_heading(Arena *arena, const StoredRun *run, int64_t point) {
    const Wording wording = wording_of(arena, run->manifest);
    Names phrases = {0};
    for (const Axis *axis = run->grid.axes; axis < run->grid.axes + run->grid.axis_count; axis++)
        if (axis->count > 1)
            names_add(arena, &phrases,
                      setting_phrase(&wording, axis->name, axis_text(arena, axis, step_of(axis, point))));
    return raised(arena, phrases_joined(arena, &phrases));
}

Typesets typeset_tables(Arena *arena, const StoredRun *run, const PaperTable *kind) {
    const bool by_point = !description_named(*kind->sources);
    Typesets all = {0};
    for (int64_t point = 0; point < (by_point ? run->grid.points : 1); point++) {
        Slice slice = {{0}, {0}};
        for (int a = 0; a < run->grid.axis_count; a++) {
            slice.most[a] = 1;
            slice.step[a] = step_of(&run->grid.axes[a], point);
        }
        const Typeset table = typeset_at(arena, run, kind, by_point ? &slice : NULL);
        if (table.parts.count && by_point)
            table.parts.items[0]->name = point_heading(arena, run, point);
        if (table.parts.count)
            APPEND(arena, all.items, all.count, table);
    }
    return all;
}

bool is_rule(const Frame *part, int row) {
    bool empty = true;
    for (int f = 0; f < part->field_count; f++)
        empty &= !*label_at(&part->fields[f], row);
    return empty;
}
