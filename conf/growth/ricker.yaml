name: ricker
fecundity: 2
capacity: null
