# @package _global_
# Schreiber, Fox & Getz 2002, Evolutionary Ecology Research: two patches at their coESS, with
# λ = (2, 1.2) and θ = (1, 0.2). The strategies stay as set if you change λ or θ:
# theory.coess(...).overrides() gives new ones.
defaults:
  - override /landscape: half-and-half
  - override /sex_ratio: by-quality
  - override /dispersal: pooled
  - override /init: by-quality

grid: {width: 2, height: 1}
growth: {fecundity: 1.6}
landscape: {contrast: 0.8}
parasitoid: {attack_rate: 0.1, brood_size: 1, low_brood_size: 0.2}
dispersal: {host_preference: 0.0418567097761, parasitoid_preference: 0.791744069189}
sex_ratio: {high: 1, low: 0.172360776803}
init: {hosts: 14.6, parasitoids: 6.93, low_hosts: 333, low_parasitoids: 1.82}
