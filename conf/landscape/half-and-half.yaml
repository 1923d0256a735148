name: half-and-half
contrast: 0.8
