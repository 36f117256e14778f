# Like roncoroni-groups, but for one country at a time.
title: Who bears a shock to each country's companies
model: neva
scenario: {each: country, sectors: [corporate, corporate-bond], exclude: [XX]} # XX stands for all unnamed countries
parameters:
  allocation: [empirical, diversified, domestic]
  shock: [0.1, 0.5]
  recovery: [0, 1]
  volatility: [0, 1]
plots:
  - name: severe-without-frictions
    title: Who bears the loss, without frictions
    kind: bars
    output: [first_round_loss, second_round_loss, creditor_loss]
    compare: initial_loss
    top: 10
    at: {shock: 0.5, recovery: 1, volatility: 0}
  - name: severe-with-frictions
    title: Who bears the loss, with frictions
    kind: bars
    output: [first_round_loss, second_round_loss, creditor_loss]
    compare: initial_loss
    top: 10
    at: {shock: 0.5, recovery: 0, volatility: 1}
  - name: mild-without-frictions
    title: Who bears the loss, without frictions
    kind: bars
    output: [first_round_loss, second_round_loss, creditor_loss]
    compare: initial_loss
    top: 10
    at: {shock: 0.1, recovery: 1, volatility: 0}
  - name: mild-with-frictions
    title: Who bears the loss, with frictions
    kind: bars
    output: [first_round_loss, second_round_loss, creditor_loss]
    compare: initial_loss
    top: 10
    at: {shock: 0.1, recovery: 0, volatility: 1}
