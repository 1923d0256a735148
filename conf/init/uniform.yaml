name: uniform
hosts: 10
parasitoids: 4
