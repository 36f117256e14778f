/* The rows of state that interbank.h works on, for a program to list among its own. */
#pragma once

#define INTERBANK_POINT_ROWS P_RECOVERY, P_INTERBANK_RECOVERY, P_TOLERANCE, P_ITERATIONS_LEFT, P_MOVED, P_UNSETTLED

/* The first loss is the shock's, and the fire sale's where there was one; the external assets and the starting equity
 * are after those. The last two rows are used only under equal seniority. */
#define INTERBANK_BANK_ROWS                                                                                            \
    B_FIRST_LOSS, B_ASSETS, B_START, B_LOAN_LOSS, B_NEXT_LOAN_LOSS, B_MARKDOWN, B_SPREAD, B_INVERSE_SPREAD, B_DEBT,    \
        B_INVERSE_DEBT
