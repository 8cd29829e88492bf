# shellcheck shell=bash
gullstrand compare --preset m87 -o renders/compare.png
gullstrand compare --preset sgra --inclination 30 --spin 4.9 \
    --against spacetime.kind=kerr --against spacetime.spin=0.99 -o renders/compare-sgra.png
# The figures are made for print, and half that size does for a page.
for figure in compare compare-sgra; do
    ffmpeg -v error -y -i "renders/$figure.png" -vf scale=iw/2:-1:flags=area+full_chroma_inp+full_chroma_int+accurate_rnd -pred mixed -compression_level 9 \
        "renders/$figure.half.png"
    mv "renders/$figure.half.png" "renders/$figure.png"
done
gullstrand render --preset m87 --beam 20uas --unit kelvin --scale-bar --beam-circle --compass --colorbar \
    -o renders/m87-beam.png
