"""What compiled code is written with: the lattice, pointers, maths and random numbers."""
