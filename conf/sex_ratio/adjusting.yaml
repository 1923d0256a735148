name: adjusting
gamma: 0.9
