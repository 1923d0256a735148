# @package _global_
# Reeve, Kerans & Chesson 1989, Oikos: Model A in one site. For Model B, add attack=regression.
defaults:
  - override /attack: correlated
  - override /dispersal: none

grid: {size: 1}
growth: {fecundity: 2}
parasitoid: {attack_rate: 1, brood_size: 1}
attack: {k: 0.5, correlation: 0.5}
