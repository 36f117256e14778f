/* The `scenario` key: names from the system, scenarios written inline, and {each: ...}. */
#include "host/input/text.h"
#include "host/models/common.h"
#include "host/sweep/sweep.h"

enum { BY_ASSET, BY_COUNTRY, BY_SECTOR, BY_BANK, FILTERS };
static const char *const singular[] = {"asset", "country", "sector", "bank", NULL};
static const char *const plural[] = {"assets", "countries", "sectors", "banks"};

typedef struct {
    Scope *scope;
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
    double weight;
} Choice;

static int add_scenario(Collection *collection, Scenario scenario, const char *place) {
    if (name_fault(scenario.name))
        refuse("%s: the scenario's name %s", place, name_fault(scenario.name));
    if (names_add(collection->scope, &collection->names, scenario.name) < collection->count)
        refuse("%s: two scenarios are called '%s'", place, scenario.name);
    APPEND(collection->scope, collection->scenarios, collection->count, scenario);
    return collection->count - 1;
}

static int start_scenario(Collection *collection, const Choice *choice, const char *name) {
    return add_scenario(collection, (Scenario){name, choice->node->place, NULL, 0, NO_ASSET}, choice->node->place);
}

static void add_row(Collection *collection, int at, int bank, int asset, double weight) {
    Scenario *scenario = &collection->scenarios[at];
    APPEND(collection->scope, scenario->rows, scenario->count, shock_row(collection->system, bank, asset, weight));
}

static const char *trait(const System *system, int by, int member) {
    switch (by) {
    case BY_ASSET:
        return system->asset_ids.items[member];
    case BY_COUNTRY:
        return system->assets[member].country;
    case BY_SECTOR:
        return system->assets[member].sector;
    default:
        return system->bank_ids.items[member];
    }
}

static void read_filter(const Collection *collection, Choice *choice, int by) {
    const System *system = collection->system;
    const Node *list = tree_get(choice->node, plural[by]);
    Names known = {0};
    choice->given[by] = list != NULL;
    for (int member = 0; list && member < (by == BY_BANK ? system->bank_count : system->asset_count); member++)
        if (*trait(system, by, member))
            names_add(collection->scope, &known, trait(system, by, member));
    for (int k = 0; k < tree_length(list); k++) {
        const Node *item = tree_item(list, k);
        if (names_find(&known, tree_text(item, singular[by])) < 0)
            refuse("%s: the system has no %s '%s'%s", item->place, singular[by], item->text,
                   names_hint(collection->scope, &known, item->text));
        names_add(collection->scope, &choice->allowed[by], item->text);
    }
}

static bool passes(const System *system, const Choice *choice, int by, int member) {
    return !choice->given[by] || names_find(&choice->allowed[by], trait(system, by, member)) >= 0;
}

static bool asset_chosen(const System *system, const Choice *choice, int asset) {
    return passes(system, choice, BY_ASSET, asset) && passes(system, choice, BY_COUNTRY, asset) &&
           passes(system, choice, BY_SECTOR, asset);
}

static bool picks_assets(const Choice *choice) {
    return choice->given[BY_ASSET] || choice->given[BY_COUNTRY] || choice->given[BY_SECTOR];
}

static void add_asset(Collection *collection, const Choice *choice, int at, int asset) {
    const Names *banks = &choice->allowed[BY_BANK];
    if (!choice->given[BY_BANK])
        add_row(collection, at, EVERY_BANK, asset, choice->weight);
    for (int k = 0; k < banks->count; k++)
        add_row(collection, at, names_find(&collection->system->bank_ids, banks->items[k]), asset, choice->weight);
}

static void add_inline(Collection *collection, const Choice *choice) {
    const Node *name = tree_get(choice->node, "name");
    if (!name || !(picks_assets(choice) || choice->given[BY_BANK]))
        refuse("%s: a scenario written here needs a name, and some of: countries, sectors, assets, banks",
               choice->node->place);
    const int at = start_scenario(collection, choice, tree_text(name, "name"));
    if (!picks_assets(choice))
        add_asset(collection, choice, at, NO_ASSET);
    for (int m = 0; picks_assets(choice) && m < collection->system->asset_count; m++)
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
        if (passes(system, choice, BY_BANK, i))
            add_row(collection, start_scenario(collection, choice, system->bank_ids.items[i]), i, NO_ASSET,
                    choice->weight);
}

static void add_each(Collection *collection, const Choice *choice, int by) {
    const System *system = collection->system;
    const int first = collection->count;
    if (tree_get(choice->node, "name"))
        refuse("%s: {each: %s} names its scenarios itself", choice->node->place, singular[by]);
    if (by == BY_BANK)
        add_each_bank(collection, choice);
    for (int m = 0; by != BY_BANK && m < system->asset_count; m++) {
        const char *name = trait(system, by, m);
        if (!*name || !asset_chosen(system, choice, m))
            continue;
        const int known = names_find(&collection->names, name);
        const int at = known >= first ? known : start_scenario(collection, choice, name);
        collection->scenarios[at].sole_asset = by == BY_ASSET ? m : NO_ASSET;
        add_asset(collection, choice, at, m);
    }
    if (collection->count == first)
        refuse("%s: {each: %s} finds no %s in this system", choice->node->place, singular[by], singular[by]);
}

static void add_item(Collection *collection, const Node *node) {
    Scope *scope = collection->scope;
    const Names *named = &collection->system->scenario_names;
    if (node->kind != NODE_MAP) {
        const int found = names_find(named, tree_text(node, "a scenario"));
        if (found < 0)
            refuse("%s: the system has no scenario '%s'%s", node->place, node->text,
                   names_hint(scope, named, node->text));
        add_scenario(collection, collection->system->scenarios[found], node->place);
        return;
    }
    tree_expect_keys(scope, node, "a scenario",
                     WORDS("name", "each", "countries", "sectors", "assets", "banks", "weight"));
    const Node *weight = tree_get(node, "weight"), *each = tree_get(node, "each");
    Choice choice = {.node = node, .weight = weight ? tree_number(weight, "weight") : 1};
    for (int by = 0; by < FILTERS; by++)
        read_filter(collection, &choice, by);
    if (each)
        add_each(collection, &choice, tree_word(scope, each, "value of each", singular));
    else
        add_inline(collection, &choice);
}

Scenario *sweep_scenarios(Scope *scope, const Sweep *sweep, const System *system, int *count) {
    Collection collection = {.scope = scope, .system = system};
    if ((sweep->model->needs & NEEDS_SCENARIO) && !tree_length(sweep->scenarios))
        refuse("%s: model %s needs a scenario: a name from the system (%s), one written inline, or {each: asset}",
               sweep->root->place, sweep->model->name,
               system->scenario_names.count ? names_join(scope, &system->scenario_names, 8) : "it has none");
    for (int k = 0; k < tree_length(sweep->scenarios); k++)
        add_item(&collection, tree_item(sweep->scenarios, k));
    *count = collection.count;
    return collection.scenarios;
}
