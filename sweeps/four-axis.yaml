# Fire sales, then interbank contagion. Open report.html to move through all four axes.
title: Shock, market depth, recovery and volatility together
model: coupled
scenario: [eba-adverse, south]
parameters:
  shock: {from: 0, to: 0.2, steps: 21}
  depth: {from: 0.1, to: 10, steps: 21, scale: log}
  recovery: {from: 0, to: 1, steps: 11}
  volatility: {from: 0, to: 1, steps: 11}
plots:
  - {name: loss-by-shock-and-depth, output: total_loss, x: shock, y: depth, at: {recovery: 0.5, volatility: 0.5}}
  - {name: defaults-by-shock-and-depth, output: defaults, x: shock, y: depth, at: {recovery: 0.5, volatility: 0.5}}
  - {name: amplification, output: amplification, x: recovery, y: volatility, at: {shock: 0.06, depth: 1}}
