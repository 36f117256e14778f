# One point, for a review's box: capital ratios by country and by bank, at the manual's central values.
title: From opening to closing capital
model: coupled
system: {synthetic: {version: 2}}
scenario: eba-adverse
by: [all, country, bank]
parameters:
  shock: 0.1
  hurdle: 0.055
  recovery: 0.6
  volatility: 0.5
  shortfall: 0.5
  opening_breach: tolerate
