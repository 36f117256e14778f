# Wipe out each bank's equity in turn, over an ensemble of networks with the same totals. See ranking.csv.
title: The banks whose failure costs others most, over 50 possible networks
model: neva
scenario: {each: bank}
rank_by: amplification # all but the failed bank's own equity
parameters:
  shock: 1
  network: halaj-kok
  network_seed: {from: 1, to: 50, steps: 50}
plots:
  - {name: ranking, title: Mean loss to others after each bank's failure, kind: bars, table: ranking, x: scenario, output: [second_round_loss, creditor_loss]}
