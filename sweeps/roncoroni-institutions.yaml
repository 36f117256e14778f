# Roncoroni and others' Figure 6.
title: Who bears the loss of all exposures to each country's financial institutions
model: neva
scenario: {each: country, sectors: [institutions], exclude: [XX]} # XX stands for all unnamed countries
parameters:
  allocation: [empirical, diversified, domestic]
  shock: 1
  recovery: [0, 1]
  volatility: [0, 1]
plots:
  - name: without-frictions
    title: Who bears the loss, without frictions
    kind: bars
    output: [first_round_loss, second_round_loss, creditor_loss]
    compare: initial_loss
    top: 10
    at: {recovery: 1, volatility: 0}
  - name: with-frictions
    title: Who bears the loss, with frictions
    kind: bars
    output: [first_round_loss, second_round_loss, creditor_loss]
    compare: initial_loss
    top: 10
    at: {recovery: 0, volatility: 1}
