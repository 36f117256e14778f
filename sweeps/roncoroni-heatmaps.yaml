# Interbank contagion between Eisenberg-Noe (recovery 1, volatility 0) and DebtRank (recovery 0, volatility 1).
title: Interbank contagion by recovery rate and market volatility
model: neva
scenario: [eba-adverse, core-corporate, south, brexit]
parameters:
  shock: 0.1
  recovery: {from: 0, to: 1, steps: 101}
  volatility: {from: 0, to: 1, steps: 101}
marks: {Eisenberg–Noe: {recovery: 1, volatility: 0}, DebtRank: {recovery: 0, volatility: 1}}
