/* Finds supernodes: debtors that have much the same lenders, such as the banks of one country. */
#pragma once

#include "host/core/base/sparse.h"
#include "kernels/cpu/cpu.h"

/* `debts` has zeros filled in, so that a supernode's rows have the same columns: its own banks, then the rest. Where
 * supernodes would not pay, it is as it was, and `schedule` is NULL. */
typedef struct {
    ScheduledRow *schedule;
    Sparse debts;
} Supernodes;

/* From borrowers by lenders. */
Supernodes supernodes_of(Arena *arena, const Sparse *debts);
