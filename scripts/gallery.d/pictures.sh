# shellcheck shell=bash
gullstrand render --sky stars -o renders/disk.png
gullstrand render --preset lensing --sky grid --spin 3 --fov 36 --size 720x405 -o renders/grid.png
gullstrand render --preset rings --size 405 --stretch sqrt -o renders/rings.png
gullstrand render --quantity redshift --colorbar --size 720x405 -o renders/redshift.png
gullstrand render --sky stars --camera rain --radius 9 --inclination 78 --fov 120 --size 720x405 -o renders/falling.png
