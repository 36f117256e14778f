# Only each bank's total lending and borrowing are taken as known, and each draw links them in another way.
title: Losses over 1,000 interbank networks
model: neva
system: {synthetic: {version: 2}}
scenario: eba-adverse
draws: 1000
by: [bank]
parameters:
  shock: {from: 0.1, to: 0.2, steps: 11}
  network: halaj-kok
  network_seed: draw
  recovery: 0.6
  volatility: 0.5
