name: transfer
host_rate: 0.85
parasitoid_rate: 0.4
host_tolerance: 100
parasitoid_tolerance: 100
retaining_hosts: 300
