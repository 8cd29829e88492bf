# shellcheck shell=bash
gullstrand compare --preset m87 -o renders/compare.png
gullstrand compare --preset sgra --inclination 30 --spin 4.9 \
    --against spacetime.kind=kerr --against spacetime.spin=0.99 -o renders/compare-sgra.png
halve renders/compare.png renders/compare-sgra.png
gullstrand render --preset m87 --beam 20uas --unit kelvin --scale-bar --beam-circle --compass --colorbar \
    -o renders/m87-beam.png
