name: kernel
shape: exponential
host_distance: 1
parasitoid_distance: 1
host_rate: 1
parasitoid_rate: 1
mu: 1
