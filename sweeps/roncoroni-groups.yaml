# Roncoroni and others' Figures 4 (shock 0.5) and 5 (shock 0.1). They do not list their core countries here; these are
# those of their Figure 3. Their periphery has Greece too, which the public data of 2016 do not name.
title: Who bears a shock to the companies of the core and of the periphery
model: neva
scenario:
  - {name: core, countries: [DE, FR, NL], sectors: [corporate, corporate-bond]}
  - {name: periphery, countries: [ES, IE, IT, PT], sectors: [corporate, corporate-bond]}
parameters:
  allocation: [empirical, diversified, domestic]
  shock: [0.1, 0.5]
  recovery: [0, 1]
  volatility: [0, 1]
plots:
  - {name: severe-without-frictions, title: "Who bears the loss, without frictions", kind: bars, output: [first_round_loss, second_round_loss, creditor_loss], compare: initial_loss, at: {shock: 0.5, recovery: 1, volatility: 0}}
  - {name: severe-with-frictions, title: "Who bears the loss, with frictions", kind: bars, output: [first_round_loss, second_round_loss, creditor_loss], compare: initial_loss, at: {shock: 0.5, recovery: 0, volatility: 1}}
  - {name: mild-without-frictions, title: "Who bears the loss, without frictions", kind: bars, output: [first_round_loss, second_round_loss, creditor_loss], compare: initial_loss, at: {shock: 0.1, recovery: 1, volatility: 0}}
  - {name: mild-with-frictions, title: "Who bears the loss, with frictions", kind: bars, output: [first_round_loss, second_round_loss, creditor_loss], compare: initial_loss, at: {shock: 0.1, recovery: 0, volatility: 1}}
