#include "host/core/plan/plan.h"

Span plan_span(const Plan *plan, int slot) {
    const Setting *setting = study_setting(plan->study, slot);
    Span span = {plan->constants[slot], plan->constants[slot], setting ? setting->place : NULL};
    if (has_bit(plan->drawn, slot))
        span.least = span.most = NAN;
    for (int k = 0; setting && k < setting->count; k++)
        span = (Span){fmin(span.least, setting->values[k]), fmax(span.most, setting->values[k]), span.place};
    return span;
}
