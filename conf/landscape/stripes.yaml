name: stripes
contrast: 0.8
width: 1
