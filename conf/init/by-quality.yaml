name: by-quality
hosts: 10
parasitoids: 4
low_hosts: 10
low_parasitoids: 4
