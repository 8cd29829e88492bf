# shellcheck shell=bash
# The plot on the page about Python. The code is read from the page, as far as the block that saves it.
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
sed -n '/^```python$/,/^```$/{/^```/!p;}; /savefig/q' docs/python.md | (cd "$scratch" && MPLBACKEND=Agg "${GULLSTRAND_PYTHON:-python3}" -)
cp "$scratch/stokes.png" renders/python-plot.png
