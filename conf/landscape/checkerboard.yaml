name: checkerboard
contrast: 0.8
