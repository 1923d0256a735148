name: hassell-varley
m: 0.5
