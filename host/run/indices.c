#include "host/run/indices.h"

#include "host/core/maths/statistics.h"
#include "host/core/models/parts.h"
#include "host/core/system/depth.h"
#include "host/core/system/indices.h"
#include "host/core/system/overlap.h"
#include "host/files/sweep/setting.h"

#include <string.h>

static const int shown[] = {INDEX_ERI, INDEX_ICI, INDEX_NOMINAL, INDEX_COSINE, INDEX_SIZE};

static double *depths_under(Scope *scope, const System *system, const char *const *overrides, int override_count) {
    const Model model = {.parts = PARTS(&calibration_part)};
    double values[PARAM_SLOTS] = {[PARAM_DEPTH_CONSTANT] = DEFAULT_DEPTH_CONSTANT, [PARAM_HORIZON] = DEFAULT_HORIZON};
    for (int k = 0; k < override_count; k++) {
        char *value = scope_text(scope, "%s", overrides[k]);
        const char *name = strsep(&value, "="), *place = scope_text(scope, "--set %s", overrides[k]);
        if (!strcmp(name, "system"))
            continue;
        if (!value || word_index(WORDS("depth_rule", "depth_constant", "horizon"), name) < 0)
            refuse("%s: the indices depend only on depth_rule, depth_constant and horizon", place);
        const Parameter *parameter = model_parameter_named(&model, name);
        values[parameter->slot] = setting_parse(scope, parameter, tree_new(scope, NODE_TEXT, place, value)).values[0];
    }
    if (values[PARAM_DEPTH_RULE] == DEPTH_RULE_GIVEN)
        require_depths(scope, system);
    refuse_if_problems();
    return market_depths(scope, system, (int)values[PARAM_DEPTH_RULE],
                         values[PARAM_DEPTH_CONSTANT] * sqrt(values[PARAM_HORIZON]));
}

static Frame *by_bank(Scope *scope, const System *system, const Eigen *indices) {
    const int banks = system->bank_count;
    Frame *table = frame_new(scope, "indices");
    frame_add_labels(table, "bank");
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
               kendall(scope, indices->vector, indices[k].vector, banks),
               spearman(scope, indices->vector, indices[k].vector, banks));
    inform("`--by index` prints these for all pairs.");
    return table;
}

static Frame *by_index(Scope *scope, int banks, const Eigen *indices) {
    Frame *table = frame_new(scope, "indices");
    frame_add_labels(table, "index");
    frame_add_labels(table, "other");
    frame_add_fields(table, RATIO, WORDS("kendall", "spearman", "first_eigenvalue_share"));
    for (int k = 0; k < INDEX_COUNT * INDEX_COUNT; k++) {
        const Eigen *index = &indices[k / INDEX_COUNT], *other = &indices[k % INDEX_COUNT];
        if (index == other)
            continue;
        frame_put_label(table, index_names[shown[k / INDEX_COUNT]]);
        frame_put_label(table, index_names[shown[k % INDEX_COUNT]]);
        frame_put_all(table,
                      (double[]){kendall(scope, index->vector, other->vector, banks),
                                 spearman(scope, index->vector, other->vector, banks),
                                 index->trace > 0 ? index->first / index->trace : NAN},
                      3);
    }
    return table;
}

Frame *index_table(Scope *scope, const System *system, const char *const *overrides, int override_count, bool pairs) {
    const double *depths = depths_under(scope, system, overrides, override_count);
    Eigen indices[INDEX_COUNT];
    for (int k = 0; k < INDEX_COUNT; k++) {
        indices[k] = bank_index(scope, system, depths, shown[k], NULL);
        warn_if_ill_defined(&indices[k], shown[k]);
    }
    return pairs ? by_index(scope, system->bank_count, indices) : by_bank(scope, system, indices);
}

Frame *asset_table(Scope *scope, const System *system) {
    const double *leverage = asset_leverage(scope, system), *overlap = asset_overlap(scope, system);
    Frame *table = frame_new(scope, "indices");
    frame_add_labels(table, "asset");
    frame_add_fields(table, RATIO, WORDS("leverage", "overlap"));
    for (int m = 0; m < system->asset_count; m++) {
        frame_put_label(table, system->asset_ids.items[m]);
        frame_put_all(table, (double[]){leverage[m], overlap[m]}, 2);
    }
    return table;
}
