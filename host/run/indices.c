#include "host/run/ask.h"

#include "host/core/base/texts.h"
#include "host/core/maths/statistics.h"
#include "host/core/models/groups.h"
#include "host/core/system/depth.h"
#include "host/core/system/overlap.h"
#include "host/files/sweep/sweep.h"

static const int shown[] = {INDEX_ERI, INDEX_ICI, INDEX_NOMINAL, INDEX_COSINE, INDEX_SIZE};

static double *depths_under(Arena *arena, const System *system, const char *const *overrides, int override_count) {
    const Model model = {.groups = GROUPS(&calibration_group)};
    double values[PARAM_SLOTS] = {[PARAM_DEPTH_CONSTANT] = DEFAULT_DEPTH_CONSTANT, [PARAM_HORIZON] = DEFAULT_HORIZON};
    for (int k = 0; k < override_count; k++) {
        char *value = arena_text(arena, "%s", overrides[k]);
        const char *name = next_piece(&value, "="), *place = arena_text(arena, "--set %s", overrides[k]);
        if (!strcmp(name, "system"))
            continue;
        if (!value || word_index(WORDS("depth_rule", "depth_constant", "horizon"), name) < 0)
            refuse("%s: the indices depend only on depth_rule, depth_constant and horizon", place);
        const Parameter *parameter = model_parameter_named(&model, name);
        values[parameter->slot] = setting_parse(arena, parameter, text_node(arena, place, value)).values[0];
    }
    if (values[PARAM_DEPTH_RULE] == DEPTH_RULE_GIVEN)
        require_depths(arena, system);
    refuse_if_problems();
    return market_depths(arena, system, (int)values[PARAM_DEPTH_RULE],
                         values[PARAM_DEPTH_CONSTANT] * sqrt(values[PARAM_HORIZON]));
}

static Frame *by_bank(Arena *arena, const System *system, const Eigen *indices) {
    const int banks = system->bank_count;
    Frame *table = frame_new(arena, "indices", WORDS("bank"), NULL);
    for (int k = 0; k < INDEX_COUNT; k++)
        frame_add_field(table, index_names[shown[k]], RATIO);
    for (int i = 0; i < banks; i++) {
        frame_put_label(table, system->bank_ids.items[i]);
        for (int k = 0; k < INDEX_COUNT; k++)
            frame_put(table, indices[k].vector[i]);
    }
    if (!(indices->trace > 0))
        return table;
    inform("The first eigenvalue is %.1f%% of the liquidity-weighted overlap matrix's trace.",
           100 * indices->first / indices->trace);
    for (int k = 1; k < INDEX_COUNT; k++)
        inform("eri against %s: Kendall %.3f, Spearman %.3f", index_names[shown[k]],
               kendall(arena, indices->vector, indices[k].vector, banks),
               spearman(arena, indices->vector, indices[k].vector, banks));
    inform("`--by index` prints these for all pairs.");
    return table;
}

static Frame *by_index(Arena *arena, int banks, const Eigen *indices) {
    Frame *table =
        frame_new(arena, "indices", WORDS("index", "other"), WORDS("kendall", "spearman", "first_eigenvalue_share"));
    for (int k = 0; k < INDEX_COUNT * INDEX_COUNT; k++) {
        const Eigen *index = &indices[k / INDEX_COUNT], *other = &indices[k % INDEX_COUNT];
        if (index == other)
            continue;
        frame_put_labels(table, WORDS(index_names[shown[k / INDEX_COUNT]], index_names[shown[k % INDEX_COUNT]]));
        PUT_NUMBERS(table, kendall(arena, index->vector, other->vector, banks),
                    spearman(arena, index->vector, other->vector, banks),
                    index->trace > 0 ? index->first / index->trace : NAN);
    }
    return table;
}

Frame *index_table(Arena *arena, const System *system, const char *const *overrides, int override_count, bool pairs) {
    const double *depths = depths_under(arena, system, overrides, override_count);
    Eigen indices[INDEX_COUNT];
    for (int k = 0; k < INDEX_COUNT; k++) {
        indices[k] = bank_index(arena, system, depths, shown[k], NULL);
        warn_if_ill_defined(&indices[k], shown[k]);
    }
    return pairs ? by_index(arena, system->bank_count, indices) : by_bank(arena, system, indices);
}

Frame *asset_table(Arena *arena, const System *system) {
    const double *leverage = asset_leverage(arena, system), *overlap = asset_overlap(arena, system);
    Frame *table = frame_new(arena, "indices", WORDS("asset"), WORDS("leverage", "overlap"));
    for (int m = 0; m < system->asset_count; m++) {
        frame_put_label(table, system->asset_ids.items[m]);
        PUT_NUMBERS(table, leverage[m], overlap[m]);
    }
    return table;
}
