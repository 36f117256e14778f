# stressgrid recapitalise two-scenarios --until 'defaults<=0'
title: The new equity with which no bank fails
model: neva
system: {synthetic: {version: 2}}
scenario: [south, eba-adverse]
parameters:
  shock: 0.15
  recovery: 0.4
  volatility: [0.5, 1]
