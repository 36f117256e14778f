# Roncoroni and others' Figures 9 and 11.
title: Each bank's losses in the adverse scenario
model: neva
scenario: eba-adverse
parameters:
  allocation: [empirical, diversified, domestic]
  shock: 0.1
  recovery: 0
  volatility: 1
details: [banks]
plots:
  - {name: banks, title: Share of equity lost in each round, kind: bars, table: banks, x: bank, output: [first_round_share, second_round_share], panels: allocation}
