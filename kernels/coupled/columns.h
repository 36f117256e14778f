/* The coupled model's own parameter. Its results go where the cascade's and NEVA's do. */
#pragma once

#include "kernels/neva/columns.h"

enum { PARAM_COUPLING = NEVA_PARAMS_END };
enum { COUPLING_SEQUENTIAL, COUPLING_JOINT };
