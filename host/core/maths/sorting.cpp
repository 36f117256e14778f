extern "C" {
#include "host/core/maths/sorting.h"
}

#include <algorithm>
#include <cmath>

// Neither call throws: without memory for a buffer, each works in place.
void sort_falling(Ranked *ranked, int count) {
    Ranked *const undefined =
        std::stable_partition(ranked, ranked + count, [](const Ranked &one) { return !std::isnan(one.value); });
    std::stable_sort(ranked, undefined, [](const Ranked &one, const Ranked &other) { return one.value > other.value; });
}
