# Wipe out each bank's equity in turn, over an ensemble of networks with the same totals. See ranking.csv.
title: The banks whose failure costs most, over 50 possible networks
model: neva
scenario: {each: bank}
parameters:
  network: halaj-kok
  network_seed: {from: 1, to: 50, steps: 50}
plots:
  - {name: ranking, title: Mean loss after each bank's failure, kind: bars, table: ranking, x: scenario, output: [first_round_loss, second_round_loss, creditor_loss]}
