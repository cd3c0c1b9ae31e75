#!/bin/sh
# Runs the command of this file's name on the Node inside Electron, which needs no display.
self=$(readlink -f "$0")
ELECTRON_RUN_AS_NODE=1 exec "${self%/*}/slipway-window" "${self%/*}/resources/app.asar/bin/${self##*/}.js" "$@"
