/* The order in which the kernels go through the banks of a network. */
#pragma once

#include "host/core/models/model.h"

/* Renumbers the preparation's system, scenarios and factors, in its scratch, if the model allows it and there are
 * hundreds of banks. ARRAY_BANK_NUMBER then leads back to the system's own numbers. */
void order_banks(Preparation *preparation);
