/* The rows that joint coupling adds to the cascade's. */
#pragma once

#include "kernels/neva/rows.h"

/* P_VALUING is 1 while a point is on its way to a fixed point of valuations. */
#define MORE_POINT_ROWS INTERBANK_POINT_ROWS, P_VALUING,
#define MORE_BANK_ROWS INTERBANK_BANK_ROWS,
