/* The matrices along which the CPU's programs push changes. */
#pragma once

#include "host/core/models/model.h"
#include "kernels/cpu/cpu.h"

/* Adds those that the model needs. The debts are left out where their rows are long; a program then takes whole
 * products. */
void add_packed_matrices(const Preparation *preparation);

/* Finds supernodes: debtors that have much the same lenders, such as the banks of one country.
 * `debts` has zeros filled in, so that a supernode's rows have the same columns: its own banks, then the rest. Where
 * supernodes would not pay, it is as it was, and `schedule` is NULL. */
typedef struct {
    ScheduledRow *schedule;
    Sparse debts;
} Supernodes;

/* From borrowers by lenders. */
Supernodes supernodes_of(Arena *arena, const Sparse *debts);
