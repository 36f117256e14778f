# Aldasoro, Hüser and Kok's Figures 2 and 3.
title: Vulnerability and impact by the size of the shock
model: accounting
scenario: trading-book
parameters:
  shock: {from: 0, to: 1, steps: 201}
  depth: 1000
plots:
  - {name: vulnerability, kind: lines, output: aggregate_vulnerability}
  - {name: network-effect, kind: lines, output: impact_network}
  - {name: impacts, title: Further fall in all assets by channel, y_label: Fall in assets (%), kind: lines, output: [impact_both, impact_fire_sale, impact_network]}
