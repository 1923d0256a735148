name: environmental
sd: 0.2
shared: false
