# @package _global_
# Hassell, Comins & May 1991, Nature: a static crystal lattice. From some other starts, a few
# sites never stop oscillating.
defaults:
  - override /init: point

grid: {size: 30, boundary: reflecting}
growth: {fecundity: 2}
dispersal: {host_rate: 0.05, parasitoid_rate: 1, mu: 0, include_home: false}
init: {hosts: 10, parasitoids: 4, x: 3, y: 0}
generations: 5000
