# Where the least and the greatest equilibrium differ, a fire sale can fulfil itself.
title: Fire-sale equilibria by price impact and leverage limit
model: equilibrium
scenario: eba-adverse
parameters:
  shock: 0.02
  kappa: {from: 0.5, to: 10, steps: 96}
  max_leverage: {from: 25, to: 60, steps: 71}
