/* From opening to closing capital: where a bank's equity went, summed over groups of banks. */
#pragma once

/* A loss comes through these, in this order. Income is a negative one. With L the loss so far, each channel takes the
 * rise in min(equity, L), and what is left over falls on the creditors. So the channels add up exactly. */
enum { CHANNEL_INCOME, CHANNEL_INITIAL, CHANNEL_FIRE_SALE, CHANNEL_INTERBANK, CHANNEL_REALISED, CHANNELS };

/* TABLE_GROUPS, per row of MATRIX_BANK_GROUPS. It shows income as a positive amount. */
enum {
    ACCOUNT_DEFAULTS,
    ACCOUNT_BEFORE,
    ACCOUNT_CHANNEL,
    ACCOUNT_AFTER = ACCOUNT_CHANNEL + CHANNELS,
    ACCOUNT_BEYOND,
    ACCOUNT_BELOW_HURDLE,
    ACCOUNT_SHORTFALL,
    ACCOUNT_FIELDS
};

/* TABLE_TOTALS, of all banks. Contagion is all losses after the initial ones, whoever bears them.
 * TABLE_FAILURES has one field per bank, which is 1 if it has failed. */
enum { TOTAL_RATIO_AFTER, TOTAL_BELOW_HURDLE, TOTAL_SHORTFALL, TOTAL_CONTAGION, TOTAL_FIELDS };
