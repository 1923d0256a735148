name: beverton-holt
fecundity: 2
capacity: null
