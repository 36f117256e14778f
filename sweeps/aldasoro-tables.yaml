# Aldasoro, Hüser and Kok's Tables 10 to 14 and Figures 3 and 4: a 5% fall in the trading book.
# Their price impact times 100 and 1,000 is a depth of 0.01 and 0.001 times the first.
title: Contagion accounting after a 5% fall in the trading book
model: accounting
scenario: trading-book
parameters:
  shock: 0.05
  depth: [1000, 10, 1]
details: [banks, rounds]
plots:
  - {name: terms, title: Fall in assets in each round over all equity, kind: lines, table: rounds, x: round, output: [shock_term, fire_sale_term], y_label: Fall in assets (% of equity), scale: log, at: {depth: 1000}}
  - {name: cumulative, title: Cumulative fall in assets over all equity, kind: lines, table: rounds, x: round, output: [shock_sum, fire_sale_sum], y_label: Fall in assets (% of equity), at: {depth: 1000}}
  - {name: systemicness, title: Systemicness against indirect vulnerability, kind: scatter, table: banks, x: indirect_vulnerability, output: systemicness, at: {depth: 1000}}
