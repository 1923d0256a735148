name: by-quality
high: 1
low: 0.5
