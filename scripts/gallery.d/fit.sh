# shellcheck shell=bash
# The fit to M87* on 2017 April 11, with its data, its posterior, and the best scene for the tutorial.
if [ -n "${EHT_DATA:-}" ]; then
    scratch=$(mktemp -d)
    trap 'rm -r "$scratch"' EXIT
    gullstrand fit --data "$EHT_DATA/SR1_M87_2017_101_lo_hops_netcal_StokesI.uvfits" \
        --gain-error 0.1,LM=0.3 --misfit --free inclination=163+-3 \
        -o "$scratch/best.toml" -o renders/m87-fit.png --corner renders/m87-corner.png
    halve renders/m87-corner.png
    gullstrand render "$scratch/best.toml" --vary beam=0,20uas --own-scales --size 300 -o renders/tutorial-best.png
else
    echo "skipping the fit to M87*: set EHT_DATA to the folder with the uvfits files of the EHT's release 2019-D01-01" >&2
fi
