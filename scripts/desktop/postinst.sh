#!/bin/sh
set -e
[ "$1" = configure ] || exit 0

# Its members may call the service on the system bus.
getent group slipway >/dev/null || groupadd --system slipway

# For phones that are plugged in already. A container has no udev.
if [ -S /run/udev/control ]; then
  udevadm control --reload || true
  udevadm trigger --subsystem-match=usb --action=change || true
fi
