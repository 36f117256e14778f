model: neva
scenario: south
