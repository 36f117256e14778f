/* The matrices along which the CPU's programs push changes. */
#pragma once

#include "host/models/model.h"

/* Adds those for which pushing pays. A program that finds none multiplies whole matrices. */
void add_packed_matrices(const Preparation *preparation, const Model *model);
