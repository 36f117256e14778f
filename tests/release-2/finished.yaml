model: bail-in
system: system
draws: 3
details: [banks, rounds, sectors]
parameters:
  shock: [0.1, 0.4]
  capital_requirement: {column: sigma, times: 0.2}
