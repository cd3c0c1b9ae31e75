#!/bin/sh
# Runs the command of this file's name on the Node inside Electron, which needs no display.
self=$(readlink -f "$0")
app=${self%/*}
ELECTRON_RUN_AS_NODE=1 exec "$app/@ELECTRON@" "$app/@RESOURCES@/app.asar/bin/${self##*/}.js" "$@"
