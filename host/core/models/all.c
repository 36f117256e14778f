/* The list of models. Each is defined in a file of its own. */
#include "host/core/models/model.h"

// clang-format off
#define EACH_MODEL(X) \
    X(cascade) \
    X(neva) \
    X(coupled) \
    X(debtrank) \
    X(equilibrium) \
    X(accounting) \
    X(bail_in) \
    X(liquidity)
// clang-format on

#define DECLARE(name) extern const Model name##_model;
EACH_MODEL(DECLARE)

#define ADDRESS(name) &name##_model,
const Model *const all_models[] = {EACH_MODEL(ADDRESS) NULL};
