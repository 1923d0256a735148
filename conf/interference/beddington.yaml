name: beddington
handling: 0.01
wasted: 0.1
