# For the system that `stressgrid import eba2011` writes. It has no trading volumes, so depths follow the holdings.
title: A haircut on sovereign bonds, and the fire sales that follow
model: cascade
scenario: [greece, giips]
parameters:
  shock: {from: 0, to: 0.6, steps: 61}
  depth: {from: 1, to: 100, steps: 41, scale: log}
  depth_rule: holdings
  max_leverage: 100
