#include "host/core/plan/plan.h"

double derived_value(const Plan *plan, const Batch *batch, int slot, int position) {
    const Setting *setting = study_setting(plan_member(plan, batch, position)->study, slot);
    if (!setting)
        return plan->constants[slot];
    return setting->by_draw ? plan_value(plan, batch, PARAM_DRAW, position) + 1 : setting->values[0];
}

Span member_span(const Plan *plan, const Member *member, int slot) {
    const Setting *setting = study_setting(member->study, slot);
    if (!setting)
        return (Span){plan->constants[slot], plan->constants[slot], NULL};
    Span span = {NAN, setting->by_draw ? (double)plan->grid.draws : NAN, setting->place};
    for (int k = 0; k < setting->count; k++)
        span = (Span){fmin(span.least, setting->values[k]), fmax(span.most, setting->values[k]), span.place};
    return span;
}

Span plan_span(const Plan *plan, int slot) {
    Span all = {NAN, NAN, NULL};
    for (int policy = 0; policy < plan->policy_count; policy++) {
        const Span own = member_span(plan, member_at(plan, 0, policy), slot);
        all = (Span){fmin(all.least, own.least), fmax(all.most, own.most), all.place ? all.place : own.place};
    }
    return all;
}

const Block *plan_block(const Plan *plan, const Detail *detail) {
    for (int k = 0; k < plan->block_count; k++)
        if (plan->blocks[k].detail == detail)
            return &plan->blocks[k];
    return NULL;
}

bool plan_varies(const Plan *plan, int slot) {
    const int axis = grid_axis_for(&plan->grid, slot);
    return (axis >= 0 && plan->grid.axes[axis].count > 1) || plan->layout.fixed_at[slot] ||
           has_bit(plan->derived, slot);
}
