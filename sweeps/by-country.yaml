# stressgrid worst by-country --maximise fire_sale_loss --initial-loss 2% --max-weight 0.2
title: The countries in which a given loss sets off the worst fire sale
model: cascade
system: {synthetic: {version: 2}}
scenario: {each: country}
parameters:
  shock: 0.05 # for `run`; `worst` finds the weights itself
  depth: 5
