# Breuer, Summer and Urošević's Tables A.6 (discount) and A.7 (discount_max, share_of_max), in assets.csv, and Figure A.4.
# On the paper's own system, add: --set 'scenario=[adverse-2016, adverse-2017, adverse-2018]' --set shock=1
title: Fire-sale discounts at the equilibrium, against their largest possible size
model: equilibrium
scenario: [eba-adverse, south]
parameters:
  shock: 0.05
  kappa: 5
details: [assets, banks]
plots:
  - {name: discounts, title: Discounts by market, kind: bars, table: assets, x: asset, output: [discount, discount_max], layout: side-by-side, top: 12, x_label: Discount (%)}
  - {name: losses, title: "Banks' losses, without fire sales and with them", kind: boxes, table: banks, x: scenario, output: [initial_loss, initial_loss + fire_sale_loss], over: equity_before, x_label: Loss (% of opening equity)}
