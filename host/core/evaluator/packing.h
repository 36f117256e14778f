/* The matrices along which the CPU's programs push changes. */
#pragma once

#include "host/core/models/model.h"

/* Adds those that the model needs. The debts are left out where their rows are long; a program then takes whole
 * products. */
void add_packed_matrices(const Preparation *preparation);
