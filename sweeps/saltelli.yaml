# sensitivity.csv has each parameter's first-order and total index, with their intervals.
title: Which uncertain assumption matters most
model: coupled
system: {synthetic: {version: 2}}
scenario: eba-adverse
sampling: saltelli
draws: 4096
parameters:
  shock: {distribution: uniform, from: 0, to: 0.1}
  depth: {distribution: lognormal, mean: 3, sd: 2}
  recovery: {distribution: beta, mean: 0.4, sd: 0.15}
  volatility: {distribution: uniform, from: 0, to: 1}
