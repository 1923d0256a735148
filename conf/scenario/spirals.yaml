# @package _global_
# Hassell, Comins & May 1991, Nature: spiral waves. From some other starts none forms,
# and the whole grid swings as one.
defaults:
  - override /init: point

grid: {size: 30, boundary: reflecting}
growth: {fecundity: 2}
dispersal: {host_rate: 1, parasitoid_rate: 0.89, mu: 0, include_home: false}
init: {hosts: 10, parasitoids: 4, x: 2, y: 0}
