# For any system that `stressgrid import table` writes, such as the US call reports.
title: A fall in all assets, and the fire sales that follow
model: cascade
system: {synthetic: {version: 2}}
scenario: {name: all-assets, exclude: []}
parameters:
  shock: {from: 0, to: 0.1, steps: 41}
  depth: {from: 1, to: 100, steps: 21, scale: log}
  depth_rule: holdings
