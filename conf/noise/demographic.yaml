name: demographic
