/* Joint coupling under loss-minimising selling. */
#pragma once

#define PROGRAM_PRODUCTS 0

#include "kernels/models/joint_rows.h"
#include "kernels/models/optimal_banks.h"

#include "kernels/models/joint_rounds.h"
