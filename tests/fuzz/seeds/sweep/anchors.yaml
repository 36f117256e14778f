model: coupled
scenario:
  - {name: a, countries: [ES, NO], banks: [DE1], weight: 50%}
  - {each: sector}
parameters:
  recovery: &r {from: 0, to: 1, steps: 3}
  volatility: *r
  horizon: {distribution: uniform, from: 1, to: 9}
draws: 3
seed: 2
details: [rounds]
