/* The `policies` key. */
#include "host/files/sweep/sweep.h"
#include "host/files/text/text.h"

static void read_setting(Arena *arena, const Study *study, Policy *policy, const Node *key, const Node *value) {
    const Parameter *parameter = model_parameter_named(study->model, key->text);
    if (!parameter) {
        complain_of_parameter(arena, study->model, key);
        return;
    }
    const Setting setting = setting_parse(arena, parameter, value);
    if (setting.kind != SETTING_CONSTANT || setting.by_draw)
        refuse("%s: a policy gives %s one value, and cannot make it an axis or draw it", value->place, key->text);
    if (parameter->slot == PARAM_HURDLE && !study_setting(study, PARAM_HURDLE))
        refuse("%s: a policy can change the hurdle only where `parameters` has one", value->place);
    APPEND(arena, policy->settings, policy->setting_count, setting);
}

static Policy read_policy(Arena *arena, const Study *study, const Node *name, const Node *node) {
    Policy policy = {name->text};
    if (name_fault(name->text))
        refuse("%s: the policy's name %s", name->place, name_fault(name->text));
    if (node->kind != NODE_MAP && !tree_is_blank(node) && tree_length(node))
        refuse("%s: policy '%s' must be `name: value` pairs, or {} for no change", node->place, name->text);
    for (int k = 0; node->kind == NODE_MAP && k < node->count; k++) {
        const Node *key = node->keys[k];
        const int edit = word_index(WORDS("capital", "markets"), key->text);
        if (edit < 0)
            read_setting(arena, study, &policy, key, node->items[k]);
        else if (!model_parameter(study->model, edit ? PARAM_DEPTH : PARAM_EXTRA_CAPITAL))
            refuse("%s: model %s has no %s", key->place, study->model->name,
                   edit ? "markets to deepen" : "extra capital");
    }
    return policy;
}

void read_policies(Arena *arena, Study *study, const Node *node) {
    if (tree_is_blank(node))
        return;
    if (node->kind != NODE_MAP)
        refuse("%s: policies must be `name: {...}` pairs, of which the first is the baseline", node->place);
    study->policies = NEW(arena, Policy, study->policy_count = node->count);
    for (int k = 0; k < node->count; k++)
        study->policies[k] = read_policy(arena, study, node->keys[k], node->items[k]);
}

/* A list that a policy may give, and each bank's or asset's own word for it. */
typedef struct {
    const char *key, *singular, *const *words;
} Trait;

static void apply_list(Arena *arena, const Node *list, const Trait *trait, int count, bool *chosen) {
    Names known = {0}, allowed = {0};
    for (int k = 0; k < count; k++)
        if (*trait->words[k])
            names_add(arena, &known, trait->words[k]);
    for (int k = 0; k < tree_length(list); k++) {
        const Node *item = tree_item(list, k);
        if (names_find(&known, tree_text(item, trait->key)) < 0)
            refuse("%s: the system has no %s '%s'%s", item->place, trait->singular, item->text,
                   names_hint(arena, &known, item->text));
        names_add(arena, &allowed, item->text);
    }
    for (int k = 0; k < count; k++)
        chosen[k] &= names_find(&allowed, trait->words[k]) >= 0;
}

/* Those that meet every list given. */
static const bool *chosen_by(Arena *arena, const Node *map, const Trait *traits, int count) {
    bool *chosen = memset(NEW(arena, bool, count), true, (size_t)count);
    for (; traits->key; traits++)
        if (tree_get(map, traits->key))
            apply_list(arena, tree_get(map, traits->key), traits, count, chosen);
    return chosen;
}

enum { OF_RWA, OF_ASSETS, AMOUNT };

/* Which of the three the map gives, and its value. */
static int size_of_capital(const Node *map, double *value) {
    static const char *const keys[] = {"of_rwa", "of_assets", "amount"};
    int found = 0, count = 0;
    for (int k = 0; k < LENGTH(keys); k++) {
        found = tree_get(map, keys[k]) ? k : found;
        count += tree_get(map, keys[k]) != NULL;
    }
    if (count != 1)
        refuse("%s: capital needs exactly one of: of_rwa, of_assets, amount", map->place);
    const Node *node = tree_get(map, keys[found]);
    *value = tree_number(node, keys[found]);
    if (found == AMOUNT && strchr(node->text, '%'))
        refuse("%s: amount is a sum of money; for a share, use of_rwa or of_assets", node->place);
    if (!(fabs(*value) <= (found == AMOUNT ? MOST_AMOUNT : 1)))
        refuse("%s: %s is %g, but must be %s", node->place, keys[found], *value,
               found == AMOUNT ? "within the limit of 1e24" : "a share from -1 to 1; one point is 0.01");
    return found;
}

static double *new_equity(Arena *arena, const Node *map, const System *system) {
    const int banks = system->bank_count;
    const Trait traits[] = {{"banks", "bank", system->bank_ids.items},
                            {"countries", "bank in the country", texts_of(&system->banks, "country")},
                            {0}};
    double value, total = 0, *capital = NEW(arena, double, banks);
    tree_expect_keys(arena, map, "capital", WORDS("banks", "countries", "of_rwa", "of_assets", "amount"));
    const int kind = size_of_capital(map, &value);
    const bool *chosen = chosen_by(arena, map, traits, banks);
    const double *base = kind == OF_RWA ? numbers_of(&system->banks, "rwa") : total_assets(arena, system);
    for (int i = 0; i < banks; i++) {
        if (chosen[i] && isnan(base[i]))
            refuse("%s: bank '%s' has no rwa, which %s needs", bank_place(arena, system, i), bank_name(system, i),
                   map->place);
        total += capital[i] = chosen[i] ? base[i] : 0;
    }
    if (!(total > 0))
        refuse("%s: no bank meets all these lists", map->place);
    for (int i = 0; i < banks; i++)
        capital[i] *= kind == AMOUNT ? value / total : value;
    return capital;
}

static double *depth_factors(Arena *arena, const Node *map, const System *system) {
    const Trait traits[] = {{"assets", "asset", system->asset_ids.items},
                            {"countries", "asset in the country", texts_of(&system->assets, "country")},
                            {"sectors", "sector", texts_of(&system->assets, "sector")},
                            {0}};
    tree_expect_keys(arena, map, "markets", WORDS("assets", "countries", "sectors", "depth"));
    const double depth = tree_get(map, "depth") ? tree_number(tree_get(map, "depth"), "depth") : NAN;
    const bool *chosen = chosen_by(arena, map, traits, system->asset_count);
    double *factors = NEW(arena, double, system->market_count);
    bool any = false;
    if (!(depth > 0 && isfinite(depth)))
        refuse("%s: markets needs a depth above 0, which is the factor on theirs", map->place);
    for (int m = 0; m < system->market_count; m++) {
        factors[m] = chosen[system->market_asset[m]] ? depth : 1;
        any |= chosen[system->market_asset[m]];
    }
    if (!any)
        refuse("%s: no marketable asset meets all these lists", map->place);
    return factors;
}

const Edit *policy_edits(Arena *arena, const Node *node, const System *system) {
    if (tree_is_blank(node) || !node->count)
        return NULL;
    Edit *edits = NEW(arena, Edit, node->count);
    for (int k = 0; k < node->count; k++) {
        const Node *capital = tree_get(node->items[k], "capital"), *markets = tree_get(node->items[k], "markets");
        edits[k].capital = capital ? new_equity(arena, capital, system) : NULL;
        edits[k].depth_factors = markets ? depth_factors(arena, markets, system) : NULL;
        edits[k].spent = capital ? sum_of(edits[k].capital, system->bank_count) : 0;
    }
    return edits;
}
