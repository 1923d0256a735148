name: near-equilibrium
spread: 0.5
