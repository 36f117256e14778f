/* Joins a sweep to its systems and its table of points. */
#include "host/files/sweep/sweep.h"
#include "host/files/system/folder.h"

/* After its folder; or, where two would have the same name, by its whole path. */
static void name_subjects(Arena *arena, Subject *subjects, int count) {
    for (int whole = 0; whole < 2; whole++) {
        Names names = {0};
        for (int k = 0; k < count; k++) {
            const System *system = subjects[k].system;
            const char *name =
                is_folder(system->folder) ? name_of(arena, system->label) : stem_of(arena, system->label);
            names_add(arena, &names, subjects[k].name = whole || !*system->folder ? system->label : name);
            if (whole && names.count <= k)
                refuse("the system %s is given twice", system->label);
        }
        if (names.count == count)
            return;
    }
}

static int step_named(const Subject *subject, const char *name) {
    for (int k = 0; k < subject->steps; k++)
        if (!strcmp(subject->scenarios[k].name, name))
            return k;
    return -1;
}

/* Puts these scenarios first, in this order, as its only steps. */
static void keep_steps(Arena *arena, Subject *subject, const Names *kept) {
    const int parts = subject->count - subject->steps;
    Subject narrowed = {subject->name, subject->system,     NEW(arena, Scenario, kept->count + parts),
                        kept->count,   kept->count + parts, NEW(arena, Mix, kept->count)};
    for (int k = 0; k < kept->count; k++) {
        const int step = step_named(subject, kept->items[k]);
        narrowed.scenarios[k] = subject->scenarios[step];
        narrowed.mixes[k] = subject->mixes[step];
        narrowed.mixes[k].first += kept->count - subject->steps;
    }
    for (int k = 0; k < parts; k++)
        narrowed.scenarios[kept->count + k] = subject->scenarios[subject->steps + k];
    *subject = narrowed;
}

static void keep_listed_steps(Arena *arena, const Study *study, Subject *subject, const Names *listed) {
    const double *named = study_setting(study, PARAM_SCENARIO)->values;
    Names known = {0};
    for (int k = 0; k < subject->steps + subject->system->scenario_names.count; k++)
        names_add(arena, &known,
                  k < subject->steps ? subject->scenarios[k].name
                                     : subject->system->scenario_names.items[k - subject->steps]);
    for (int row = 0; row < study->point_count; row++)
        if (names_find(&known, listed->items[(int)named[row]]) < 0)
            refuse("%s:%d: neither the sweep nor the system has a scenario '%s'%s", study->points_origin,
                   study->point_lines[row], listed->items[(int)named[row]],
                   names_hint(arena, &known, listed->items[(int)named[row]]));
    keep_steps(arena, subject, listed);
}

/* `each` and `all` find other scenarios in each system, and a grid needs the same in all. */
static void keep_common_steps(Arena *arena, const Sweep *sweep, Subject *subjects, int count) {
    Names common = {0}, left_out = {0};
    for (const Subject *subject = subjects; subject < subjects + count; subject++)
        for (int step = 0; step < subject->steps; step++) {
            bool everywhere = true;
            for (int k = 0; k < count; k++)
                everywhere &= step_named(&subjects[k], subject->scenarios[step].name) >= 0;
            names_add(arena, everywhere ? &common : &left_out, subject->scenarios[step].name);
        }
    if (left_out.count && !common.count)
        refuse("%s: the systems have no scenario in common", sweep->scenarios->place);
    if (left_out.count)
        warn("%s: %d scenarios are left out, because not every system has them: %s", sweep->scenarios->place,
             left_out.count, names_quoted(arena, &left_out, 5));
    for (int k = 0; k < count; k++)
        keep_steps(arena, &subjects[k], &common);
}

static void note_changed_inputs(Arena *arena, const Sweep *sweep, const Plan *plan) {
    json_t *present = json_owned(arena, json_copy(plan_inputs(arena, sweep, plan))),
           *before = json_object_get(sweep->earlier, "inputs"), *hash;
    const char *name, *file = join_path(arena, sweep->folder, name_of(arena, sweep->study.origin));
    Names changed = {0};
    json_object_foreach(present, name, hash) {
        if (!json_equal(hash, json_object_get(before, name)))
            names_add(arena, &changed, name);
    }
    json_object_foreach(before, name, hash) {
        if (!json_object_get(present, name))
            names_add(arena, &changed, name);
    }
    if (changed.count)
        warn("these inputs have changed since that run: %s", names_join(arena, &changed, 12));
    else
        inform("no input has changed since that run");
    const Bytes text = file_exists(file) && !is_folder(file) ? read_file(arena, file, 1 << 30) : (Bytes){0};
    if (text.bytes && strcmp(sha256_hex(arena, text.bytes, text.size), sweep->sha256) != 0)
        warn("%s has changed since that run; this one uses the sweep as it was then", file);
}

static const System *in_unit(Arena *arena, const System *system, const Node *unit) {
    if (!unit)
        return system;
    System *named = memcpy(NEW(arena, System, 1), system, sizeof *system);
    named->unit = tree_text(unit, "unit");
    return named;
}

static void add_edits(Arena *arena, const Sweep *sweep, Subject *subject) {
    const Node *by = tree_get(sweep->root, "by");
    for (int k = 0; !tree_is_blank(by) && k < tree_length(by); k++)
        require_grouping(arena, subject->system, tree_item(by, k)->text, tree_item(by, k)->place);
    subject->edits = policy_edits(arena, tree_get(sweep->root, "policies"), subject->system);
}

Plan *sweep_plan(Arena *arena, const Sweep *sweep, const Study *given, Systems systems) {
    const Node *points = tree_get(sweep->root, "points");
    Study *study = NEW(arena, Study, 1);
    Subject *subjects = NEW(arena, Subject, systems.count);
    Names listed = {0};
    *study = *given;
    if (!tree_is_blank(points) && study->open)
        refuse("%s: here the points do not come from a file, so the sweep cannot have `points`", points->place);
    /* A path given on the command line is taken from the current folder. */
    if (!tree_is_blank(points))
        read_points(
            arena,
            join_path(arena, strncmp(points->place, "--set", 5) ? sweep->folder : ".", tree_text(points, "points")),
            study, &listed);
    for (int k = 0; k < systems.count; k++) {
        subjects[k] =
            sweep_subject(arena, sweep, in_unit(arena, systems.items[k], tree_get(sweep->root, "unit")), &listed);
        if (listed.count)
            keep_listed_steps(arena, study, &subjects[k], &listed);
    }
    if (systems.is_axis)
        name_subjects(arena, subjects, systems.count);
    if (systems.count > 1)
        keep_common_steps(arena, sweep, subjects, systems.count);
    for (int k = 0; k < systems.count; k++)
        add_edits(arena, sweep, &subjects[k]);
    Plan *plan = plan_make(arena, study, subjects, systems.count);
    if (sweep->earlier)
        note_changed_inputs(arena, sweep, plan);
    return plan;
}

static bool has_weights_column(const Node *scenarios) {
    bool found = false;
    for (int k = 0; k < tree_length(scenarios); k++)
        found |= tree_get(tree_item(scenarios, k), "weights") ||
                 has_weights_column(tree_get(tree_item(scenarios, k), "random"));
    return found;
}

/* Whether it may read a column of text, or one of assets.csv, that its model does not declare. */
static bool names_any_column(const Sweep *sweep, const Plan *plan) {
    bool found = plan->study->groupings.count || plan->study->policy_count || has_weights_column(sweep->scenarios);
    for (int k = 0; k < plan->study->setting_count; k++)
        found |= plan->study->settings[k].column && (plan->study->settings[k].parameter->rules & BY_MARKET);
    return found;
}

json_t *plan_inputs(Arena *arena, const Sweep *sweep, const Plan *plan) {
    json_t *inputs = json_owned(arena, json_pack("{ss}", "sweep", sweep->sha256));
    for (const Member *member = plan->members; member < plan->members + plan->member_count; member++) {
        const System *system = member->subject.system;
        const char *prefix = member->subject.name ? arena_text(arena, "%s/", member->subject.name) : "";
        for (int k = 0; *system->folder && k < system->input_count; k++)
            json_object_set_new_nocheck(
                inputs,
                json_string_value(
                    json_owned(arena, json_text(arena_text(arena, "%s%s", prefix, system->inputs[k].name)))),
                json_string(system->inputs[k].sha256));
        if (!*system->folder)
            json_object_set_new(
                inputs, arena_text(arena, "%ssystem", prefix),
                json_string(system_fingerprint(arena, system, names_any_column(sweep, plan) ? NULL : plan->model)));
    }
    if (plan->study->point_count)
        json_object_set_new(inputs, "points", json_string(plan->study->points_sha256));
    return inputs;
}

Names plan_files(Arena *arena, const Plan *plan) {
    Names files = names_of(arena, WORDS(plan->study->origin, plan->study->points_origin));
    for (int k = 0; k < plan->member_count; k++)
        list_system_files(arena, plan->members[k].subject.system, &files);
    return files;
}
