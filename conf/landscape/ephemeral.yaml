name: ephemeral
probability: 0.8
max_capacity: null
