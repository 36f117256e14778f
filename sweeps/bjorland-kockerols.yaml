# Bjørland and Kockerols' Table 2 and Figures 4 to 13. The last two figures need the sectors named below.
title: Contagion after a loss of capital, over 30,000 draws of 18 parameters
model: bail-in
system: {synthetic: {banks: 22, markets: 1077}}
draws: 30000
parameters:
  shock: 0.2
  random_share: {distribution: beta, mean: 0.15, sd: 0.13}
  loss_risk_weight: {distribution: beta, mean: 0.6, sd: 0.06}
  shock_dispersion: {distribution: gamma, mean: 0.01, sd: 0.0001}
  liquid_share: {distribution: beta, mean: 0.5, sd: 0.15}
  haircut: {distribution: beta, mean: 0.01, sd: 0.004}
  activation: {distribution: beta, mean: 0.6, sd: 0.07}
  pecking_dispersion: {distribution: gamma, mean: 0.01, sd: 0.0001}
  pecking_randomness: {distribution: beta, mean: 0.15, sd: 0.12}
  sector_substitution: {distribution: beta, mean: 0.0005, sd: 0.002}
  issuer_substitution: {distribution: beta, mean: 0.001, sd: 0.005}
  price_floor: {distribution: beta, mean: 0.5, sd: 0.05}
  shortfall: {distribution: beta, mean: 0.5, sd: 0.15}
  horizon: {distribution: lognormal, mean: 10, sd: 2.62}
  resolution_ratio: {distribution: normal, mean: 0.1, sd: 0.01}
  recapitalisation: {distribution: normal, mean: 0.04, sd: 0.001}
  in_sample_share: {distribution: beta, mean: 0.1, sd: 0.02}
  real_cost: {distribution: lognormal, mean: 0.01, sd: 0.002}
  cost_base: {distribution: beta, mean: 0.5, sd: 0.17}
details: [sectors]
plots:
  - {name: distribution, kind: density, output: amplification_pp}
  - {name: activation, kind: scatter, x: amplification_pp, output: activation, title: Amplification and the threshold for fire sales}
  - {name: liquid-share, kind: scatter, x: amplification_pp, output: liquid_share, title: Amplification and the share shed as securities}
  - {name: pecking-randomness, kind: scatter, x: amplification_pp, output: pecking_randomness, title: Amplification and the order of sale}
  - {name: horizon, kind: scatter, x: amplification_pp, output: horizon, title: Amplification and the liquidation horizon}
  - {name: issuer-substitution, kind: scatter, x: amplification_pp, output: issuer_substitution, title: Amplification and substitution within an issuer}
  - {name: sector-substitution, kind: scatter, x: amplification_pp, output: sector_substitution, title: Amplification and substitution within a sector}
  - {name: shortfall, kind: scatter, x: amplification_pp, output: shortfall, title: Amplification and the implementation shortfall}
  - {name: corporate-prices, kind: scatter, table: sectors, x: amplification_pp, output: price_fall, at: {sector: corporate-bond}, title: Amplification and the prices of corporate bonds}
  - {name: sovereign-prices, kind: scatter, table: sectors, x: amplification_pp, output: price_fall, at: {sector: sovereign}, title: Amplification and the prices of sovereign bonds}
