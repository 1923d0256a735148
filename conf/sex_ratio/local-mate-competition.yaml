name: local-mate-competition
