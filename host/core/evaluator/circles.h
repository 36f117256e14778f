/* Finds the debtors that have much the same lenders, such as the banks of one country. */
#pragma once

#include "host/core/base/sparse.h"
#include "kernels/cpu/cpu.h"

typedef struct {
    Turn *turns; /* NULL where circles would not pay; the debts are then as they were */
    Sparse
        debts; /* with zeros filled in, so that a circle's rows have the same columns: its own banks, then the rest */
} Circles;

/* From borrowers by lenders. */
Circles circles_of(Scope *scope, const Sparse *debts);
