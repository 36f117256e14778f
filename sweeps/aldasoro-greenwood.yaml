# Aldasoro, Hüser and Kok's Figure 5: their measures beside those of Greenwood, Landier and Thesmar.
title: Two ways to measure vulnerability to fire sales
model: accounting
scenario: trading-book
parameters:
  shock: 0.05
  depth: 1000
details: [banks]
describe: [greenwood]
marks: {greenwood_systemicness: systemicness, greenwood_vulnerability: indirect_vulnerability}
plots:
  - {name: systemicness, title: "Each bank's systemicness, here and after Greenwood", kind: scatter, scale: log, table: banks, x: systemicness, output: greenwood_systemicness}
  - {name: vulnerability, title: "Each bank's indirect vulnerability, here and after Greenwood", kind: scatter, scale: log, table: banks, x: indirect_vulnerability, output: greenwood_vulnerability}
