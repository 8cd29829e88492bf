# shellcheck shell=bash
gullstrand render --preset cinema -o renders/cinema.jpg
gullstrand render --preset lensing --sky grid --spin 3 --fov 36 --size 720x405 -o renders/grid.png
gullstrand render --preset rings --size 405 -o renders/rings.png
gullstrand render --quantity redshift --colorbar --size 720x405 -o renders/redshift.png
gullstrand render --preset cinema --camera rain --radius 11 --inclination 78 --fov 120 --size 720x405 -o renders/falling.png
gullstrand render --preset rings --vary inclination=17,60 --vary spin=0,1,2 --fov auto -o renders/figure-grid.png
