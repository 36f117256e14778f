/* The liquidity model's own parameters and data, and where its results go. */
#pragma once

#include "kernels/accounts.h"
#include "kernels/job.h"

enum {
    PARAM_RATE_SHIFT = PARAM_OWN,
    PARAM_RUN,
    PARAM_STRESSED_RUN,
    PARAM_RUN_TRIGGER,
    PARAM_RECOGNITION,
    PARAM_ADVANCE_RATE,
    PARAM_WITHDRAWAL,
    PARAM_SALEABLE,
    PARAM_LOAN_DISCOUNT
};

enum {
    ARRAY_CASH = ARRAY_OWN, /* this and the next five are the user's columns */
    ARRAY_RUNNABLE,
    ARRAY_OUTFLOW,
    ARRAY_UNREALISED,
    ARRAY_FLOW_SENSITIVITY,
    ARRAY_DURATION,
    ARRAY_ORDERED_DURATION, /* of the markets, then of the columns of MATRIX_LOAN_BOOK that follow them */
    ARRAY_AT_MARKET,        /* each bank's securities that are marked to market */
    ARRAY_AT_COST,          /* and its others */
    ARRAY_LOAN_BOOK         /* its non-marketable holdings, less cash */
};

enum {
    MATRIX_AT_COST = MATRIX_OWN, /* these three are banks by markets */
    MATRIX_MARGINED,
    MATRIX_AT_MARKET,
    MATRIX_POSITIONS, /* markets by the banks, for their holdings at market; and again, for those at cost */
    MATRIX_LOAN_BOOK, /* banks by the durations of non-marketable assets, which are numbered on from the markets */
    MATRIX_CREDITORS  /* borrowers by lenders */
};

/* The amounts that are given for each bank, and summed over banks. */
enum {
    AMOUNT_INITIAL_LOSS,
    AMOUNT_FIRE_SALE_LOSS,
    AMOUNT_INTERBANK_LOSS,
    AMOUNT_REALISED_LOSS,
    AMOUNT_HIDDEN_LOSS,
    AMOUNT_OUTFLOW,
    AMOUNT_BORROWED,
    AMOUNT_SOLD,
    AMOUNT_GAP,
    AMOUNTS
};

enum {
    LIQUIDITY_AMOUNTS = 1,
    LIQUIDITY_EQUITY_LOSS_SHARE = LIQUIDITY_AMOUNTS + AMOUNTS,
    LIQUIDITY_DEFAULTS,
    LIQUIDITY_ILLIQUID,
    LIQUIDITY_DEFAULTS_UPPER,
    LIQUIDITY_EQUITY_LOSS_SHARE_UPPER,
    LIQUIDITY_UNIQUE,
    LIQUIDITY_COLUMNS
};

/* After the amounts. */
enum {
    LIQUIDITY_BANK_EQUITY_BEFORE = AMOUNTS,
    LIQUIDITY_BANK_EQUITY_AFTER,
    LIQUIDITY_BANK_MARKED_EQUITY,
    LIQUIDITY_BANK_RUN,
    LIQUIDITY_BANK_FAILED,
    LIQUIDITY_BANK_ILLIQUID,
    LIQUIDITY_BANK_CAUSE,
    LIQUIDITY_BANK_EQUITY_AFTER_UPPER,
    LIQUIDITY_BANK_FAILED_UPPER,
    LIQUIDITY_BANK_FIELDS
};

/* After ASSET_SOLD and ASSET_PRICE. */
enum { LIQUIDITY_ASSET_DISCOUNT = ASSET_FIELDS, LIQUIDITY_ASSET_DISCOUNT_UPPER, LIQUIDITY_ASSET_FIELDS };

/* Why a bank failed. Up to CHANNEL_REALISED, a cause has the number of the channel that used up its equity. */
enum { FAILED_NOT, FAILED_ILLIQUID = CHANNELS, FAILED_AT_START };
