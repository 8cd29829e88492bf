# shellcheck shell=bash
gullstrand compare --preset m87 --stokes --set radial=0.3 --set toroidal=0.1 --set vertical=1 -o renders/polarised.png
halve renders/polarised.png
gullstrand render --source riaf --mass 4.3e6 --distance 8277 --flux 0.7 --frequency 345 --inclination 60 --size 960x640 \
    --fov 130uas --set vertical=0.7 --set riaf.gap=1 --stokes --polarisation lines --scale-bar --colorbar -o renders/plasma.png
gullstrand spectrum --preset sgra-riaf -o renders/spectrum.png
halve renders/spectrum.png
