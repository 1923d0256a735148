name: quadratic
beta: 0.05
