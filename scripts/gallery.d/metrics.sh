# shellcheck shell=bash
# The catalogue in the light of one gas, a limit, and a view through a wormhole.
catalogue=kerr,schwarzschild,reissner-nordstrom,kerr-newman,kerr-sen,hayward,bardeen,simpson-visser,ellis,damour-solodukhin
gullstrand render --preset rings --set gas.motion=fixed --set rings.mu=4 --set source.far_side=true --inclination 60 --fov 22 \
    --size 256 --vary "spacetime=$catalogue,janis-newman-winicour,gravastar" -o renders/catalogue.png
gullstrand limit --spacetime reissner-nordstrom -o renders/limit.png
gullstrand render --spacetime simpson-visser --param l=5 --preset cinema --set source.far_side=true --size 1280x720 \
    -o renders/wormhole.jpg
