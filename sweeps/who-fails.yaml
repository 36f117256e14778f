# stressgrid explain who-fails --at shock=0.05
title: Who fails, and because of whom
model: coupled
system: {synthetic: {version: 2}}
scenario: eba-adverse
parameters:
  shock: {from: 0, to: 0.15, steps: 61}
  depth: 2
  recovery: 0.4
