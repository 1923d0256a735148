name: even
