# A third of the adverse scenario in each year. Banks begin each year as the last one left them.
title: Three years of stress
model: coupled
system: {synthetic: {version: 2}}
path: [eba-adverse, eba-adverse, eba-adverse]
by: [all, country]
parameters:
  shock: 0.0333
  recovery: 0.6
  volatility: 0.5
  shortfall: 0.5
  opening_breach: tolerate
