unit: "EUR million"
