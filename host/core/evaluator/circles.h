/* Finds the debtors that have much the same lenders, such as the banks of one country. */
#pragma once

#include "host/core/base/sparse.h"
#include "kernels/cpu/cpu.h"

/* `debts` has zeros filled in, so that a circle's rows have the same columns: its own banks, then the rest. Where
 * circles would not pay, it is as it was, and `turns` is NULL. */
typedef struct {
    Turn *turns;
    Sparse debts;
} Circles;

/* From borrowers by lenders. */
Circles circles_of(Scope *scope, const Sparse *debts);
