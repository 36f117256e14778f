#include "host/sweep/plan.h"

#include "host/base/limits.h"
#include "host/system/depth.h"
#include "host/system/rebuild.h"

#include <string.h>

/* Where only some markets have a depth of their own, the horizon moves the others against them, and ERI with it. */
static bool changes_system(const Plan *plan, int slot) {
    const bool mixed = (plan->model->needs & NEEDS_DEPTHS) && depth_source(plan->system) == DEPTH_MIXED;
    return slot == PARAM_NETWORK_SEED || (mixed && (slot == PARAM_HORIZON || slot == PARAM_DEPTH_CONSTANT));
}

static void add_axes(Scope *scope, Plan *plan) {
    const Sweep *sweep = plan->sweep;
    const char **names = NEW(scope, const char *, plan->scenario_count);
    double variants = 1;
    for (int k = 0; k < plan->scenario_count; k++)
        names[k] = plan->scenarios[k].name;
    plan->grid = grid_of(scope, sweep, names, plan->scenario_count);
    for (const Setting *setting = sweep->settings; setting < sweep->settings + sweep->setting_count; setting++) {
        if (setting->kind == SOURCE_CONSTANT ||
            !(setting->parameter->words || changes_system(plan, setting->parameter->slot)))
            continue;
        if (setting->kind == SOURCE_DRAWN)
            refuse("%s: %s cannot be drawn on a system where only some markets have a depth column; draw depth instead",
                   setting->node->place, setting->parameter->name);
        plan->splits[grid_axis(&plan->grid, setting->parameter->name)] = true;
        variants *= setting->count;
    }
    if (variants > MOST_VARIANTS)
        refuse("%s: the grid has %.0f combinations of words and network seeds, more than the limit of %d",
               sweep->origin, variants, MOST_VARIANTS);
    plan->variants = (int)variants;
}

static void add_sources(Scope *scope, Plan *plan) {
    const Parameter *parameter;
    for (int k = 0; (parameter = model_parameter_at(plan->model, k)) != NULL; k++) {
        const Setting *setting = sweep_setting(plan->sweep, parameter->slot);
        Source *source = &plan->sources[parameter->slot];
        source->value = setting && setting->count ? setting->values[0] : parameter->fallback;
        if (setting && setting->kind == SOURCE_DRAWN)
            *source = (Source){.kind = SOURCE_DRAWN, .law = setting->law};
    }
    for (const Axis *axis = plan->grid.axes; axis < plan->grid.axes + plan->grid.axis_count; axis++) {
        const int at = plan->axis_value_count;
        plan->sources[axis->slot] = (Source){
            .value = axis->values[0], .kind = SOURCE_AXIS, .stride = axis->stride, .count = axis->count, .at = at};
        plan->axis_value_count += axis->count;
        plan->axis_values = scope_resize(scope, plan->axis_values, (size_t)plan->axis_value_count, sizeof(double));
        memcpy(plan->axis_values + at, axis->values, (size_t)axis->count * sizeof(double));
    }
}

static double extreme(const Plan *plan, int slot, double (*pick)(double, double)) {
    const Source *source = &plan->sources[slot];
    double value = source->kind == SOURCE_DRAWN ? NAN : source->value;
    for (int k = 0; source->kind == SOURCE_AXIS && k < source->count; k++)
        value = pick(value, plan->axis_values[source->at + k]);
    return value;
}

double plan_greatest(const Plan *plan, int slot) {
    return extreme(plan, slot, fmax);
}

static bool floor_forbids(const Plan *plan, double impact, double basis_points, double floor) {
    return model_parameter(plan->model, PARAM_IMPACT) && impact == IMPACT_EXPONENTIAL &&
           basis_points / 1e4 >= (1 - floor) * (1 - 1e-12);
}

static void check_calibration(const Plan *plan) {
    const double move = plan_greatest(plan, PARAM_IMPACT_BPS), floor = plan_greatest(plan, PARAM_PRICE_FLOOR);
    const Setting *setting = sweep_setting(plan->sweep, PARAM_IMPACT_BPS);
    if (setting && floor_forbids(plan, extreme(plan, PARAM_IMPACT, fmin), move, floor))
        problem("%s: impact_bps %g is a move that price_floor %g does not allow; it must be below %g",
                setting->node->place, move, floor, 1e4 * (1 - floor));
}

static void check_network(Plan *plan) {
    const System *system = plan->system;
    const Setting *setting = sweep_setting(plan->sweep, PARAM_NETWORK),
                  *seed = sweep_setting(plan->sweep, PARAM_NETWORK_SEED);
    if (seed && plan_greatest(plan, PARAM_NETWORK) != NETWORK_HALAJ_KOK)
        warn("%s: network_seed changes nothing without `network: halaj-kok`", seed->node->place);
    if (!system->only_totals || !(plan->model->needs & NEEDS_LOANS))
        return;
    if (setting && extreme(plan, PARAM_NETWORK, fmin) == NETWORK_GIVEN)
        problem(
            "%s: `network: given` needs interbank.csv, and this system has only totals; use max-entropy or halaj-kok",
            setting->node->place);
    if (!setting) {
        plan->sources[PARAM_NETWORK].value = NETWORK_MAX_ENTROPY;
        inform("the system has interbank totals but no loans, so the network is max-entropy");
    }
    if (!(sum_of(system->lent, system->bank_count) > 0 && sum_of(system->owed, system->bank_count) > 0))
        problem("%s: interbank_assets or interbank_liabilities is zero for every bank, so no network fits both",
                system->label);
    else if (fabs(liability_scale(system) - 1) > 1e-9)
        warn("interbank assets (%.8g) and liabilities (%.8g) do not balance; the liabilities are scaled by %.6g to "
             "match",
             sum_of(system->lent, system->bank_count), sum_of(system->owed, system->bank_count),
             liability_scale(system));
}

static void check_allocation(const Plan *plan) {
    bool banks = false, assets = false;
    for (int i = 0; i < plan->system->bank_count; i++)
        banks |= *plan->system->banks[i].country != '\0';
    for (int m = 0; m < plan->system->asset_count; m++)
        assets |= *plan->system->assets[m].country != '\0';
    if (plan_greatest(plan, PARAM_ALLOCATION) == ALLOCATION_DOMESTIC && !(banks && assets))
        problem("%s: `allocation: domestic` needs a country column in %s",
                sweep_setting(plan->sweep, PARAM_ALLOCATION)->node->place, banks ? "assets.csv" : "banks.csv");
}

static void check_system(Scope *scope, Plan *plan) {
    const Model *model = plan->model;
    if (model->needs & NEEDS_DEPTHS)
        require_depths(scope, plan->system);
    if (model->check)
        model->check(scope, plan->system);
    for (int k = 0; k < plan->scenario_count; k++)
        check_shock(scope, plan->system, &plan->scenarios[k], &plan->heaviest[k], plan_greatest(plan, PARAM_SHOCK));
    check_calibration(plan);
    check_network(plan);
    check_allocation(plan);
    refuse_if_problems();
}

Plan *plan_make(Scope *scope, const Sweep *sweep, const System *system) {
    Plan *plan = NEW(scope, Plan, 1);
    *plan = (Plan){.sweep = sweep, .model = sweep->model, .system = system};
    plan->scenarios = sweep_scenarios(scope, sweep, system, &plan->scenario_count);
    plan->heaviest = heaviest_rows(scope, system, plan->scenarios, plan->scenario_count);
    add_axes(scope, plan);
    add_sources(scope, plan);
    check_system(scope, plan);
    plan_lay_out(scope, plan);
    return plan;
}

double plan_value(const Plan *plan, int slot, const Batch *batch, int position, int64_t point) {
    const Source *source = &plan->sources[slot];
    if (source->kind == SOURCE_DRAWN)
        return batch_column(batch, source->at)[position];
    return source->kind == SOURCE_AXIS ? plan->axis_values[source->at + axis_step(source, point)] : source->value;
}

bool plan_allows_draw(const Plan *plan, const Batch *batch, int position, int64_t point) {
    const Sweep *sweep = plan->sweep;
    for (const Setting *setting = sweep->settings; setting < sweep->settings + sweep->setting_count; setting++)
        if (setting->kind == SOURCE_DRAWN &&
            !parameter_allows(setting->parameter, plan_value(plan, setting->parameter->slot, batch, position, point)))
            return false;
    if (plan->scenario_count && takes_more_than_all(plan_value(plan, PARAM_SHOCK, batch, position, point),
                                                    &plan->heaviest[axis_step(&plan->sources[PARAM_SCENARIO], point)]))
        return false;
    return !sweep_setting(sweep, PARAM_IMPACT_BPS) ||
           !floor_forbids(plan, plan_value(plan, PARAM_IMPACT, batch, position, point),
                          plan_value(plan, PARAM_IMPACT_BPS, batch, position, point),
                          plan_value(plan, PARAM_PRICE_FLOOR, batch, position, point));
}
