# shellcheck shell=bash
# The tutorials' pictures. The commands are read from the pages, so that each picture is what a reader gets.
# Those of the real data are in fit.sh.
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
sed -n '/^# core.toml$/,/^```$/{/^```/!p;}' docs/tutorial-metric.md >"$scratch/core.toml"
sed -n '/^```sh$/,/^```$/{/^```/!p;}' docs/tutorial-*.md | (cd "$scratch" && bash -e)
for picture in disk.png fast.png m87.png tilt.gif cores.png limit.png corner.png; do
    cp "$scratch/$picture" "renders/tutorial-$picture"
done
