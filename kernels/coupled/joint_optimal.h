/* Joint coupling under loss-minimising selling. */
#pragma once

#define PROGRAM_PRODUCTS 0

#include "kernels/coupled/joint_rows.h"

#include "kernels/cascade/optimal_banks.h"

#include "kernels/coupled/joint_rounds.h"
