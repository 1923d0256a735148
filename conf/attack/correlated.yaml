name: correlated
k: 0.5
correlation: 0.5
