name: egg-limited
eggs: 20
