# @package _global_
# Hosts and parasitoids against the contrast in plant quality, as in Riolo et al. 2015.
replicates: 20
hydra:
  sweeper:
    params:
      landscape: checkerboard,half-and-half
      landscape.contrast: range(0,2.01,0.1)
