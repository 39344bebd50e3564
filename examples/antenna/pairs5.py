from sidelobes import antenna

problem = antenna(pairs=5)
