# shellcheck shell=bash
gullstrand animate --fall-to 1 --pace view --radius 6 --inclination 72 --spin 0.5 --projection fisheye --fov 200 \
    --sky galaxy --set sky.brightness=0.15 --turbulence 0.7 --set disk.fade=0.5 --set disk.outer_radius=12 --set disk.temperature=3200 \
    --size 352x198 --frames 30 --fps 10 --caption -o renders/fall.gif
gullstrand animate --preset hotspot --size 256 --frames 64 --plot renders/light-curve.png
