# A screenshot of the viewer. It needs a build with `--features viewer`, Xvfb, xdotool and ImageMagick.
xvfb-run --auto-servernum --server-args='-screen 0 1280x720x24' bash -e <<'END'
gullstrand view --split --spin 0.95 --fov 44 --size 960x640 --sky stars &
trap "kill $!" EXIT
xdotool search --sync --onlyvisible --name gullstrand sleep 3 mousemove 560 300 mousedown 1
for _ in $(seq 60); do xdotool mousemove_relative 1 0 sleep 0.02; done
xdotool mouseup 1 sleep 1 mousemove 548 292 click 1 sleep 4
import -window root -depth 8 -strip -quality 95 renders/viewer.png
END
