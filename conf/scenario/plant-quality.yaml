# @package _global_
# Riolo, Rohani & Hunter 2015, Oikos. Add landscape=checkerboard or landscape=half-and-half.
defaults:
  - override /landscape: uniform
  - override /growth: beverton-holt
  - override /interference: none
  - override /attack: random
  - override /sex_ratio: fixed
  - override /dispersal: nearest
  - override /init: near-equilibrium

grid: {size: 60, boundary: absorbing}
growth: {fecundity: 2, capacity: null}
parasitoid: {attack_rate: 0.2, brood_size: 1}
dispersal: {host_rate: 0.2, parasitoid_rate: 0.8, mu: 1, include_home: true}
generations: 1000
output: {window: 200}
