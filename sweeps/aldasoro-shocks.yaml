# Aldasoro, Hüser and Kok's Figures 2 and 3.
title: Vulnerability and impact by the size of the shock
model: accounting
scenario: trading-book
parameters:
  shock: {from: 0, to: 1, steps: 201}
  depth: 1000
# The figures stop at 20%: under far larger shocks little is left to sell, and vulnerability falls to zero.
plots:
  - {name: vulnerability, kind: lines, x_limits: [0, 0.2], output: aggregate_vulnerability}
  - {name: network-effect, kind: lines, x_limits: [0, 0.2], output: impact_network}
  - {name: impacts, title: Further fall in all assets by channel, y_label: Fall in assets (%), kind: lines, x_limits: [0, 0.2], output: [impact_both, impact_fire_sale, impact_network]}
