/* The order in which the kernels go through the banks of a network. */
#pragma once

#include "host/core/models/model.h"

/* Renumbers the preparation's system, scenarios and factors, in its scratch, if the model allows it and there are
 * hundreds of banks. ARRAY_BANK_NUMBER then leads back to the system's own numbers. The banks' identifiers stay as they
 * were, so a model that allows this must not name a bank while it prepares. */
void order_banks(Preparation *preparation);
