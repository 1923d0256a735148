name: pooled
host_preference: 0.5
parasitoid_preference: 0.5
