#!/usr/bin/env bash
# What `./run debian` checks, in a system that it may change: the demo, an ordinary install, and the tests of ParaView.
set -euo pipefail

./run demo
./run install
./run doctor

# The installed plugin in a plain GUI, photographed once the state has been drawn.
command -v import >/dev/null || apt-get install -y -qq --no-install-recommends imagemagick >/dev/null
settings=$(mktemp -d)
cp -r ~/.config/ParaView "$settings"
sed -i '1i [General]\nGeneralSettings.ShowWelcomeDialog=false\n' "$settings"/ParaView/ParaView*.ini
cat >"$settings/show.py" <<PYTHON
from paraview import simple
simple.LoadState("sample_states/faulted_block.pvsm")
simple.RenderAllViews()
open("$settings/drawn", "w").close()
PYTHON
XDG_CONFIG_HOME=$settings timeout 300 xvfb-run -a -s "-screen 0 1500x950x24" bash -ec '
  paraview --geometry=1500x950+0+0 --script="$0/show.py" &
  until [[ -e $0/drawn ]]; do kill -0 $! && sleep 1; done
  sleep 5
  import -window root output/gui.png
  kill -KILL $!' "$settings"
./run uninstall

./run test --paraview-only
