# Two ways to add capital, purchases that deepen the markets for government bonds, and a looser leverage limit.
title: Four policies against a baseline
model: coupled
system: {synthetic: {version: 2}}
scenario: eba-adverse
policies:
  baseline: {}
  south: {capital: {countries: [IT, ES], of_rwa: 0.01}}
  spread: {capital: {of_rwa: 0.002}}
  purchases: {markets: {sectors: [sovereign], depth: 3}}
  release: {max_leverage: 40}
parameters:
  shock: {from: 0, to: 0.12, steps: 25}
  recovery: 0.6
  volatility: 0.5
  shortfall: 0.5
  opening_breach: tolerate
