name: nearest
host_rate: 0.2
parasitoid_rate: 0.8
mu: 1
include_home: true
