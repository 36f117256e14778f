# Cont and Schaanning's Figures 4, 9 and 10. `stressgrid indices` prints the same numbers, and Table 6.
title: The banks that rank highest on each measure of overlap
model: cascade
scenario: eba-adverse
parameters:
  shock: 0.1
  regressor: [eri, nominal, cosine, size, ici]
details: [banks, fit]
plots:
  - {name: eri, title: Endogenous Risk Index, kind: bars, table: banks, x: bank, output: index, at: {regressor: eri}}
  - {name: all-indices, title: Measures of overlap, kind: bars, table: banks, x: bank, output: index, panels: regressor, top: 15}
  - {name: side-by-side, title: The Indirect Contagion Index beside the others, kind: bars, table: banks, x: bank, output: index, series: regressor, top: 12}
