#include "host/sweep/variants.h"

#include <string.h>

Place place_of(const Plan *plan, const Cursor *cursor) {
    Place place = {0, 0};
    for (int a = 0; a < plan->grid.axis_count; a++)
        if (plan->splits[a])
            place.variant = place.variant * plan->grid.axes[a].count + cursor->step[a];
        else
            place.local = place.local * plan->grid.axes[a].count + cursor->step[a];
    return place;
}

static bool moves_upstream(const Plan *plan, int slot) {
    const Model *upstream = plan->model->upstream;
    if (!upstream || slot != PARAM_DRAW)
        return upstream && (slot == PARAM_SCENARIO || model_parameter(upstream, slot));
    for (int other = 0; other < PARAM_SLOTS; other++)
        if (plan->sources[other].kind == SOURCE_DRAWN && model_parameter(upstream, other))
            return true;
    return false;
}

int64_t variant_sources(const Plan *plan, int variant, Source *sources) {
    int64_t stride = 1, upstream_stride = 1;
    memcpy(sources, plan->sources, sizeof plan->sources);
    for (int a = plan->grid.axis_count - 1; a >= 0; a--) {
        const Axis *axis = &plan->grid.axes[a];
        Source *source = &sources[axis->slot];
        if (plan->splits[a]) {
            *source = (Source){.value = axis->values[variant % axis->count]};
            variant /= axis->count;
            continue;
        }
        source->stride = stride;
        stride *= axis->count;
        source->upstream_stride = moves_upstream(plan, axis->slot) ? upstream_stride : 0;
        upstream_stride *= source->upstream_stride ? axis->count : 1;
    }
    return upstream_stride;
}

void upstream_sources(const Plan *plan, Source *sources, bool own_grid) {
    for (Source *source = sources; source < sources + PARAM_SLOTS; source++) {
        if (source->kind == SOURCE_DRAWN)
            source->at += plan->upstream.drawn_at - plan->stage.drawn_at;
        if (source->kind != SOURCE_AXIS || !own_grid)
            continue;
        source->stride = source->upstream_stride;
        source->kind = source->stride ? SOURCE_AXIS : SOURCE_CONSTANT;
    }
}

int upstream_variant(const Plan *plan, int variant) {
    int key = 0;
    for (int a = plan->grid.axis_count - 1; a >= 0; a--) {
        const Axis *axis = &plan->grid.axes[a];
        if (!plan->splits[a])
            continue;
        key = key * axis->count + (moves_upstream(plan, axis->slot) ? variant % axis->count : 0);
        variant /= axis->count;
    }
    return key;
}

void upstream_span(const Plan *plan, const Source *sources, int64_t first, int count, int64_t *least, int64_t *most) {
    bool parted = false;
    *least = *most = 0;
    for (int a = 0; a < plan->grid.axis_count; a++) {
        const Source *source = &sources[plan->grid.axes[a].slot];
        const int from = axis_step(source, first), to = axis_step(source, first + count - 1);
        *least += source->upstream_stride * (parted ? 0 : from);
        *most += source->upstream_stride * (parted ? source->count - 1 : to);
        parted |= from != to;
    }
}

bool upstream_in_order(const Plan *plan, const Source *sources) {
    bool ignored = false;
    for (int a = 0; a < plan->grid.axis_count; a++) {
        const Source *source = &sources[plan->grid.axes[a].slot];
        if (plan->splits[a] && !moves_upstream(plan, plan->grid.axes[a].slot))
            ignored |= plan->grid.axes[a].count > 1;
        if (source->kind != SOURCE_AXIS || source->count == 1)
            continue;
        if (ignored && source->upstream_stride)
            return false;
        ignored |= !source->upstream_stride;
    }
    return true;
}
