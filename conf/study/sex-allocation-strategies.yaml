# @package _global_
# Schreiber et al. 2002: the coESS with sex allocation (the first job) and without it (the last).
defaults:
  - override /scenario: sex-allocation

generations: 2000
hydra:
  sweeper:
    params:
      dispersal.host_preference: 0.041857,0.202203
      sex_ratio.high: 1,0.5
      sex_ratio.low: 0.172361,0.5
