# The programs that work on a simulated phone's data partition. userland.sh reads this, and its rules hold here.

# Has the phone do what needs a kernel or the upgrader. The answer is a status, and a line of output.
_request() {
  printf '%s\n' "$*" >&3
  read -r _status _output <&3
  test -z "$_output" || printf '%b\n' "$_output" >&2
  return "${_status:-1}"
}

_DEVICE=$_FOLDER/root/dev/block/by-name/userdata

umount() { test "$*" = "$_FOLDER/root/data" && _request umount; }
reboot() { test "$*" = -p && _request poweroff; }
setsid() { test $# = 2 -a "$1" = sh && _readable "$2" && _request setsid "$2"; }
_upgrader() { _readable "$1" && _request upgrader "$1"; }
# A function's name cannot hold a hyphen.
alias system-image-upgrader=_upgrader

if test -n "$_FORMATS"; then
  mke2fs() { test "$*" = "-F -t ext4 $_DEVICE" && _request format; }
fi
if test -n "$_DISCARDS"; then
  blkdiscard() { test "$*" = "-s $_DEVICE"; }
fi

blockdev() {
  test "$2" = "$_DEVICE" || _deny "$2" || return
  if test "$1" = --getsize64; then echo "$_DATA_BYTES"; fi
}

dd() {
  for _word; do
    case $_word in
      if=*) _readable "${_word#if=}" || return ;;
      bs=* | count=*) ;;
      *) _deny "$_word" || return ;;
    esac
  done
  _program dd "$@"
}

# Only root can give a file away. For another user, the files that it makes stand for root's.
chown() {
  _writable "$2" && test $# = 2 || return
  test -z "$_IS_ROOT" -a "$1" = 0:0 || _real chown -h "$1" "$2"
}

_pack() {
  for _word; do
    case $_word in
      --exclude=* | -- | --numeric-owner) ;;
      -*) _deny "$_word" || return ;;
      *) _readable "$_word" || return ;;
    esac
  done
  if test -z "$_LOCKED"; then
    _program tar -cf - "$@"
    return
  fi
  _program tar -cf - "--exclude=$_LOCKED/*" "$@"
  echo "tar: $_LOCKED/pTQ7eCz0xKkV: Required key not available" >&2
  return 1
}

# Always this computer's tar, which keeps names from climbing out. No member may go through a link that leads out.
_unpack() {
  _readable "$1" || return
  _real tar -tf "$1" | _real sed 's|[^/]*/*$||; s|^|./|' | _real sort -u | while read -r _parent; do
    _writable "$_parent" || exit
  done && _real tar -xpf "$1" --numeric-owner
}

tar() {
  case "$1 $2" in
    '-cf -') shift 2 && _pack "$@" ;;
    '-cf /dev/null') shift 2 && _pack "$@" >/dev/null ;;
    '-xpf '*) _unpack "$2" ;;
    *) _deny "tar $1" ;;
  esac
}
