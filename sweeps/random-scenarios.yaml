# summary.csv has the value at risk (q95, q99) and the expected shortfall (es95, es99), with their standard errors.
title: Losses under random, correlated credit shocks by country
model: neva
system: {synthetic: {version: 2}}
scenario: {name: credit, random: {each: country}, mean: 0.005, correlation: 0.5, asset_correlation: 0.15}
draws: 20000
parameters:
  shock: 1
  recovery: 0.4
