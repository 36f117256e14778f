model: neva
system: {synthetic: {version: 2}}
scenario: {name: credit, random: {each: country}, mean: 0.05, asset_correlation: 0.3}
draws: 2000
parameters: {shock: [1, 2, 4, 6], recovery: 0.4}
