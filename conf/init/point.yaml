name: point
hosts: 300
parasitoids: 4
x: null
y: null
