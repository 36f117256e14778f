/* Faults that the tests plant, one to a build, to show that they would catch them. The product has none: PLANTED is
 * then false at compile time. */
#pragma once

enum {
    NO_FAULT,
    FAULT_ZEROED_ROWS,
    FAULT_WRONG_SETUP,
    FAULT_NO_BARRIER,
    FAULT_SWAPPED_TRANSPOSE,
    FAULT_NO_SYNCHRONISATION,
    FAULT_WRONG_STREAM,
    FAULT_WRONG_OFFSET,
    FAULT_WRONG_RING
};

#ifndef PLANTED_FAULT
#define PLANTED_FAULT NO_FAULT
#endif
#define PLANTED(fault) (PLANTED_FAULT == (fault)) // NOLINT(misc-redundant-expression)
