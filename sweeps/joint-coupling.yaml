# Under `sequential`, banks sell before they know of any loss on their loans. Under `joint`, that loss makes them sell too.
title: What running one channel after the other leaves out
model: coupled
system: {synthetic: {version: 2}}
scenario: eba-adverse
parameters:
  coupling: [sequential, joint]
  shock: {from: 0, to: 0.12, steps: 61}
  depth: [1, 3, 10]
  recovery: 0.4
plots:
  - {name: total-loss, kind: lines, x: shock, series: coupling, panels: depth, output: total_loss}
  - {name: sales, kind: lines, x: shock, series: coupling, panels: depth, output: sold}
  - {name: defaults, kind: lines, x: shock, series: coupling, panels: depth, output: defaults}
