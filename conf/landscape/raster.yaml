name: raster
path: null
range: null
classes: null
default: null
