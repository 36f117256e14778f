# Cont and Schaanning's Figures 20 to 23. stepwise_shares.csv says how often each index is kept.
title: Which indices a stepwise regression keeps
model: cascade
scenario: [eba-adverse, brexit, south, east]
parameters:
  shock: {from: 0, to: 0.2, steps: 41}
  impact_bps: {from: 50, to: 2000, steps: 40}
details: [stepwise]
marks: {impact_bps: 440} # their estimate
