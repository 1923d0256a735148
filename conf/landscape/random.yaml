name: random
contrast: 0.8
share: 0.5
clustering: 0
