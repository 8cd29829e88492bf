# shellcheck shell=bash
gullstrand compare --preset m87 --stokes --set radial=0.3 --set toroidal=0.1 --set vertical=1 -o renders/polarised.png
halve renders/polarised.png
gullstrand render --preset sgra-riaf --set telescope.scattering=false --inclination 60 --size 900x640 --fov 150uas \
    --set vertical=0.7 --stokes --polarisation lines --scale-bar --colorbar -o renders/plasma.png
gullstrand spectrum --preset sgra-riaf -o renders/spectrum.png
halve renders/spectrum.png
