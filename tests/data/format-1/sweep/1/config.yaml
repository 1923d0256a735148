landscape:
  name: checkerboard
  contrast: 0.4
growth:
  name: beverton-holt
  fecundity: 2.0
  capacity: null
interference:
  name: none
attack:
  name: random
sex_ratio:
  name: fixed
  female_fraction: 1.0
dispersal:
  name: nearest
  host_rate: 0.2
  parasitoid_rate: 0.8
  mu: 1.0
  include_home: true
init:
  name: near-equilibrium
  spread: 0.5
grid:
  size: 3
  width: 3
  height: 3
  boundary: absorbing
parasitoid:
  attack_rate: 0.2
  brood_size: 1.0
generations: 4
replicates: 2
seed: 0
extinction_threshold: 0.0
output:
  window: 200
  frames: 1
  frame_step: 1
