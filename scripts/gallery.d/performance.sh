# shellcheck shell=bash
gullstrand bench -o renders/bench.png
GULLSTRAND=$(command -v gullstrand) "${GULLSTRAND_PYTHON:-python3}" -B scripts/error_cost.py renders/error-cost.png
