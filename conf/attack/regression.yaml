name: regression
k: 0.5
correlation: 0.5
host_k: 1
