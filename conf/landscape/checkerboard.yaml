name: checkerboard
contrast: 0.8
block: 1
