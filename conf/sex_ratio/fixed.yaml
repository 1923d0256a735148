name: fixed
female_fraction: 1
