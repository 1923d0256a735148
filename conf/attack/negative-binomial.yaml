name: negative-binomial
k: 0.5
