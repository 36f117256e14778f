# Each bank in turn is put in full distress. ranking.csv ranks them.
title: The DebtRank of each bank
model: debtrank
system: {synthetic: {version: 2}}
scenario: {each: bank}
parameters:
  shock: 1
