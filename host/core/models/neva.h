/* What the coupled model takes over from NEVA. */
#pragma once

#include "host/core/models/groups.h"
#include "kernels/neva/columns.h"

#define LOSS_COLUMNS                                                                                                   \
    {"first_round_loss", NEVA_FIRST_ROUND_LOSS, MONEY, "equity lost before interbank contagion"},                      \
        {"second_round_loss", NEVA_SECOND_ROUND_LOSS, MONEY, "equity lost on loans to other banks"},                   \
        {"creditor_loss", NEVA_CREDITOR_LOSS, MONEY, "loss to creditors outside the system"},                          \
        {"total_loss", NEVA_TOTAL_LOSS, MONEY, "loss to shareholders and outside creditors"},                          \
        {"amplification", NEVA_AMPLIFICATION, MONEY, "loss added by interbank contagion"},                             \
        EQUITY_LOSS_SHARE(NEVA_EQUITY_LOSS_SHARE), DEFAULTS(NEVA_DEFAULTS)

extern const ParameterGroup neva_group;
/* The first, fire_sale_loss, is the coupled model's alone. */
extern const Column neva_bank_columns[];
