/* The `scenario` key: names from the system, scenarios written inline, {each: ...}, and random ones. */
#include "host/core/maths/distributions.h"
#include "host/files/sweep/sweep.h"
#include "host/files/text/text.h"

enum { EACH_ASSET, EACH_COUNTRY, EACH_SECTOR, EACH_BANK, FILTERS };
static const char *const singular[] = {"asset", "country", "sector", "bank", NULL};
static const char *const plural[] = {"assets", "countries", "sectors", "banks"};

typedef struct {
    Arena *arena;
    const System *system;
    Names names;
    Scenario *scenarios;
    int count;
} Collection;

/* An inline scenario's choice of assets and banks. A filter that is absent lets everything through. */
typedef struct {
    const Node *node;
    bool given[FILTERS];
    Names allowed[FILTERS];
    bool all_banks;
    Names excluded; /* assets, or what `each` counts */
    double weight;
    const double *by_asset; /* factors on that, from a column of assets.csv; may be NULL */
} Choice;

static int add_scenario(Collection *collection, Scenario scenario, const char *place) {
    if (name_fault(scenario.name))
        refuse("%s: the scenario's name %s", place, name_fault(scenario.name));
    if (names_add(collection->arena, &collection->names, scenario.name) < collection->count)
        refuse("%s: two scenarios are called '%s'", place, scenario.name);
    APPEND(collection->arena, collection->scenarios, collection->count, scenario);
    return collection->count - 1;
}

static int start_scenario(Collection *collection, const Choice *choice, const char *name) {
    return add_scenario(collection, (Scenario){name, choice->node->place, NULL, 0, NO_ASSET}, choice->node->place);
}

static void add_row(Collection *collection, int at, int bank, int asset, double weight) {
    Scenario *scenario = &collection->scenarios[at];
    APPEND(collection->arena, scenario->rows, scenario->count, shock_row(collection->system, bank, asset, weight));
}

static const char *trait(const System *system, int by, int member) {
    switch (by) {
    case EACH_ASSET:
        return system->asset_ids.items[member];
    case EACH_COUNTRY:
        return texts_of(&system->assets, "country")[member];
    case EACH_SECTOR:
        return texts_of(&system->assets, "sector")[member];
    default:
        return system->bank_ids.items[member];
    }
}

static void add_known(const Collection *collection, int by, Names *known) {
    const System *system = collection->system;
    for (int member = 0; member < (by == EACH_BANK ? system->bank_count : system->asset_count); member++)
        if (*trait(system, by, member))
            names_add(collection->arena, known, trait(system, by, member));
}

static void read_exclusions(const Collection *collection, Choice *choice, int by) {
    const Node *list = tree_get(choice->node, "exclude");
    Names known = {0};
    if (list && by != EACH_BANK)
        add_known(collection, EACH_ASSET, &known);
    if (list)
        add_known(collection, by, &known);
    for (int k = 0; k < tree_length(list); k++) {
        const Node *item = tree_item(list, k);
        /* One sweep may serve systems with and without the thing to leave out, so only a near miss is worth a word. */
        if (names_find(&known, tree_text(item, "what to exclude")) < 0 && names_near(&known, item->text))
            warn("%s: the system has no '%s' to exclude; did you mean '%s'?", item->place, item->text,
                 names_near(&known, item->text));
        else if (names_find(&known, item->text) < 0)
            inform("%s: the system has no '%s' to exclude", item->place, item->text);
        names_add(collection->arena, &choice->excluded, item->text);
    }
}

static void read_filter(const Collection *collection, Choice *choice, int by) {
    const Node *list = tree_get(choice->node, plural[by]);
    Names known = {0};
    if (list)
        add_known(collection, by, &known);
    if (by == EACH_BANK && list && list->kind == NODE_TEXT && !strcmp(list->text, "all") &&
        names_find(&known, "all") < 0) {
        choice->all_banks = true;
        return;
    }
    choice->given[by] = list != NULL;
    for (int k = 0; k < tree_length(list); k++) {
        const Node *item = tree_item(list, k);
        if (names_find(&known, tree_text(item, singular[by])) < 0)
            refuse("%s: the system has no %s '%s'%s", item->place, singular[by], item->text,
                   names_hint(collection->arena, &known, item->text));
        names_add(collection->arena, &choice->allowed[by], item->text);
    }
}

static bool passes(const System *system, const Choice *choice, int by, int member) {
    return !choice->given[by] || names_find(&choice->allowed[by], trait(system, by, member)) >= 0;
}

static bool asset_chosen(const System *system, const Choice *choice, int asset) {
    return passes(system, choice, EACH_ASSET, asset) && passes(system, choice, EACH_COUNTRY, asset) &&
           passes(system, choice, EACH_SECTOR, asset) &&
           names_find(&choice->excluded, trait(system, EACH_ASSET, asset)) < 0 &&
           (!choice->by_asset || fabs(choice->by_asset[asset]) > 0);
}

static bool picks_assets(const Choice *choice) {
    return choice->given[EACH_ASSET] || choice->given[EACH_COUNTRY] || choice->given[EACH_SECTOR] || choice->by_asset;
}

static void add_asset(Collection *collection, const Choice *choice, int at, int asset) {
    const Names *banks = &choice->allowed[EACH_BANK];
    const double weight = choice->weight * (choice->by_asset ? choice->by_asset[asset] : 1);
    if (!choice->given[EACH_BANK])
        add_row(collection, at, EVERY_BANK, asset, weight);
    for (int k = 0; k < banks->count; k++)
        add_row(collection, at, names_find(&collection->system->bank_ids, banks->items[k]), asset, weight);
}

static void add_inline(Collection *collection, const Choice *choice) {
    const Node *name = tree_get(choice->node, "name");
    const bool on_assets = picks_assets(choice) || tree_get(choice->node, "exclude");
    if (!name || !(on_assets || choice->given[EACH_BANK] || choice->all_banks))
        refuse("%s: a scenario written here needs a name, and some of: countries, sectors, assets, banks, weights",
               choice->node->place);
    const int at = start_scenario(collection, choice, tree_text(name, "name"));
    if (!on_assets)
        add_asset(collection, choice, at, NO_ASSET);
    for (int m = 0; on_assets && m < collection->system->asset_count; m++)
        if (asset_chosen(collection->system, choice, m))
            add_asset(collection, choice, at, m);
    if (!collection->scenarios[at].count)
        refuse("%s: scenario '%s' matches no asset", choice->node->place, name->text);
}

static void add_each_bank(Collection *collection, const Choice *choice) {
    const System *system = collection->system;
    if (picks_assets(choice))
        refuse("%s: {each: bank} charges a bank's equity, so only `banks` can narrow it", choice->node->place);
    for (int i = 0; i < system->bank_count; i++)
        if (passes(system, choice, EACH_BANK, i) && names_find(&choice->excluded, system->bank_ids.items[i]) < 0)
            add_row(collection, start_scenario(collection, choice, system->bank_ids.items[i]), i, NO_ASSET,
                    choice->weight);
}

static void add_each(Collection *collection, const Choice *choice, int by) {
    const System *system = collection->system;
    const int first = collection->count;
    if (tree_get(choice->node, "name"))
        refuse("%s: {each: %s} names its scenarios itself", choice->node->place, singular[by]);
    if (by == EACH_BANK)
        add_each_bank(collection, choice);
    for (int m = 0; by != EACH_BANK && m < system->asset_count; m++) {
        const char *name = trait(system, by, m);
        if (!*name || !asset_chosen(system, choice, m) || names_find(&choice->excluded, name) >= 0)
            continue;
        const int known = names_find(&collection->names, name);
        const int at = known >= first ? known : start_scenario(collection, choice, name);
        collection->scenarios[at].sole_asset = by == EACH_ASSET ? m : NO_ASSET;
        add_asset(collection, choice, at, m);
    }
    if (collection->count == first)
        refuse("%s: {each: %s} finds no %s in this system", choice->node->place, singular[by], singular[by]);
}

static void add_named(Collection *collection, const char *name, const char *place) {
    const Names *named = &collection->system->scenario_names;
    const int found = names_find(named, name);
    const char *near = names_near(named, name);
    if (found < 0 && !strcmp(name, "all") && named->count) {
        for (int k = 0; k < named->count; k++)
            add_scenario(collection, collection->system->scenarios[k], place);
        return;
    }
    if (found < 0 && !named->count)
        refuse("%s: the system has no scenario '%s', nor any other; write one in the sweep, or give --set "
               "'scenario={each: asset}'",
               place, name);
    if (found < 0)
        refuse(
            "%s: the system has no scenario '%s'%s. It has %s; choose with --set scenario=NAME, or --set scenario=all",
            place, name, near ? arena_text(collection->arena, "; the nearest valid name is '%s'", near) : "",
            names_quoted(collection->arena, named, 12));
    add_scenario(collection, collection->system->scenarios[found], place);
}

static void add_item(Collection *collection, const Node *node) {
    Arena *arena = collection->arena;
    if (node->kind != NODE_MAP) {
        add_named(collection, tree_text(node, "a scenario"), node->place);
        return;
    }
    tree_expect_keys(arena, node, "a scenario",
                     WORDS("name", "each", "countries", "sectors", "assets", "banks", "weight", "weights", "exclude"));
    const Node *weight = tree_get(node, "weight"), *each = tree_get(node, "each");
    const int counted = each ? tree_word(arena, each, "value of each", singular) : EACH_ASSET;
    Choice choice = {.node = node, .weight = weight ? tree_number(weight, "weight") : 1};
    const Node *column = tree_get(node, "weights");
    if (column)
        choice.by_asset = asset_column(arena, collection->system, tree_text(column, "weights"), column->place);
    for (int by = 0; by < FILTERS; by++)
        read_filter(collection, &choice, by);
    read_exclusions(collection, &choice, counted);
    if (each)
        add_each(collection, &choice, counted);
    else
        add_inline(collection, &choice);
}

/* From 0, or above it if `positive`, to 1, or below it unless `whole`. */
static double read_share(const Node *map, const char *key, double fallback, bool positive, bool whole) {
    const Node *node = tree_get(map, key);
    const double value = node ? tree_number(node, key) : fallback;
    if (!((positive ? value > 0 : value >= 0) && (whole ? value <= 1 : value < 1)))
        refuse("%s: a random scenario needs a %s %s 0 and %s 1", (node ? node : map)->place, key,
               positive ? "above" : "of at least", whole ? "at most" : "below");
    return value;
}

/* Adds its step, and its parts to `parts`. Mix.first counts among those. */
static Mix add_random(Collection *collection, Collection *parts, const Node *node) {
    Collection own = {collection->arena, collection->system};
    const Node *name = tree_get(node, "name"), *list = tree_get(node, "random");
    tree_expect_keys(collection->arena, node, "a random scenario",
                     WORDS("name", "random", "mean", "correlation", "asset_correlation"));
    if (!name || tree_is_blank(list) || !tree_length(list))
        refuse("%s: a random scenario needs a name, and under `random` an {each: ...} or a list of scenarios",
               node->place);
    add_scenario(collection, (Scenario){tree_text(name, "name"), node->place, NULL, 0, NO_ASSET}, node->place);
    for (int k = 0; k < tree_length(list); k++)
        add_item(&own, tree_item(list, k));
    for (int k = 0; k < own.count; k++)
        APPEND(parts->arena, parts->scenarios, parts->count, own.scenarios[k]);
    const WeightDistribution distribution = {
        normal_quantile(read_share(node, "mean", NAN, true, false)), read_share(node, "correlation", 0.5, false, true),
        read_share(node, "asset_correlation", 0.15, false, false), (name_hash(name->text) >> 2) | 0x40000000U};
    return (Mix){parts->count - own.count, own.count, 0, true, distribution};
}

/* A name may repeat, so each gets its period. */
static void add_period(Collection *collection, const Node *node) {
    Collection own = {collection->arena, collection->system};
    if (!tree_get(node, "random"))
        add_item(&own, node);
    if (own.count != 1)
        refuse("%s: each period of a path must be one scenario, and not a random one", node->place);
    own.scenarios->name = arena_text(own.arena, "%s (period %d)", own.scenarios->name, collection->count + 1);
    APPEND(own.arena, collection->scenarios, collection->count, *own.scenarios);
}

Subject sweep_subject(Arena *arena, const Sweep *sweep, const System *system, const Names *more) {
    Collection steps = {arena, system}, parts = {arena, system};
    const int items = tree_length(sweep->scenarios);
    Mix *mixes = NEW(arena, Mix, items);
    int *places = NEW(arena, int, items);
    const int needs = items || more->count ? 0 : sweep->study.model->needs;
    /* Without a step, a point's scenario is number 0, which is then this empty one. */
    if (needs & SCENARIO_OPTIONAL)
        add_scenario(&parts, (Scenario){"none", sweep->root->place, NULL, 0, NO_ASSET}, sweep->root->place);
    else if (needs & NEEDS_SCENARIO)
        refuse("%s: model %s needs a scenario: a name from the system (%s), one written inline, or {each: asset}",
               sweep->root->place, sweep->study.model->name,
               system->scenario_names.count ? names_join(arena, &system->scenario_names, 8) : "it has none");
    if (sweep->study.is_path && more->count)
        refuse("%s: a path takes the place of `scenario`, so the points cannot name one", sweep->scenarios->place);
    for (int k = 0; k < items; k++) {
        places[k] = steps.count;
        if (sweep->study.is_path)
            add_period(&steps, tree_item(sweep->scenarios, k));
        else if (tree_get(tree_item(sweep->scenarios, k), "random"))
            mixes[k] = add_random(&steps, &parts, tree_item(sweep->scenarios, k));
        else
            add_item(&steps, tree_item(sweep->scenarios, k));
    }
    for (int k = 0; k < more->count; k++)
        if (names_find(&steps.names, more->items[k]) < 0 && names_find(&system->scenario_names, more->items[k]) >= 0)
            add_named(&steps, more->items[k], sweep->root->place);
    Subject subject = {NULL, system, NULL, steps.count, 0, NEW(arena, Mix, steps.count)};
    for (int k = 0; k < items; k++) {
        subject.mixes[places[k]] = mixes[k];
        subject.mixes[places[k]].first += steps.count;
    }
    for (int k = 0; k < parts.count; k++)
        APPEND(arena, steps.scenarios, steps.count, parts.scenarios[k]);
    subject.scenarios = steps.scenarios;
    subject.count = steps.count;
    return subject;
}
