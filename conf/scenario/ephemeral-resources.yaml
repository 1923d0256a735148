# @package _global_
# Reigada & de Aguiar 2012, Oikos: blowflies and Nasonia on carrion that lasts one generation.
defaults:
  - override /landscape: ephemeral
  - override /interference: quadratic
  - override /attack: even
  - override /sex_ratio: adjusting
  - override /dispersal: rings
  - override /init: point

grid: {size: 50, boundary: mirror}
landscape: {probability: 0.8}
growth: {fecundity: 1.5, capacity: 1600}
parasitoid: {attack_rate: 0.34, brood_size: 20}
interference: {beta: 0.06}
sex_ratio: {gamma: 0.3}
dispersal: {host_rate: 0.85, parasitoid_rate: 0.4, host_reach: 6, parasitoid_reach: 6}
init: {hosts: 300, parasitoids: 4}
extinction_threshold: 0.1
generations: 10000
output: {window: 2000}
