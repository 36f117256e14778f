# Breuer, Summer and Urošević's Figures A.2 and A.3: leverage after the shock, and before any bank has sold.
# On the paper's own system, add: --set 'scenario=[adverse-2016, adverse-2017, adverse-2018]' --set 'shock=[0, 1]'
title: Which banks the shock takes over a leverage of 33
model: equilibrium
scenario: [eba-adverse, south]
parameters:
  shock: [0, 0.05]
  max_leverage: 1000 # so that nobody has to sell
  kappa: 0
details: [banks]
marks: {leverage_after: 33}
plots:
  - {name: leverage, title: "Banks' leverage without the shock and with it, before any sale", kind: boxes, table: banks, x: shock, panels: scenario, output: leverage_after, x_label: Assets over equity}
  - {name: over-the-limit, title: "The banks of highest leverage, before any sale", kind: bars, table: banks, x: bank, series: shock, panels: scenario, output: leverage_after, top: 10, x_label: Assets over equity}
