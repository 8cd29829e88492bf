# shellcheck shell=sh
# A precessing orbit, and the two shadows' edges.
gullstrand geodesic --spin 0.9 --periastron 6 --apastron 20 --tilt 30 --affine 3200 -o renders/orbit.png
gullstrand shadow --spin 0.95 --inclination 80 -o renders/shadow-edges.png
