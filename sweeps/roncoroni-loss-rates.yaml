# Roncoroni and others' Figure 8, which is a table, and is in the report.
title: The adverse scenario's loss rates
model: neva
scenario: eba-adverse
parameters:
  shock: 0.1
describe: [loss_rates]
