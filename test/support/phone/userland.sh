# The programs of a simulated phone. PATH leads nowhere, so these functions are all that a command can
# run, and each checks its paths first. shell.ts sets the variables that start with an underscore.

_real() { PATH=$_PATH command "$@"; }

# BusyBox's or toybox's program where the phone has chosen one. The shell itself stays this computer's,
# since BusyBox's would run its own programs past these checks.
_program() {
  case " $_APPLETS " in
    *" $1 "*) _real "$_BOX" "$@" ;;
    *) _real "$@" ;;
  esac
}

_deny() {
  echo "$1: Permission denied" >&2
  return 1
}

# No link leads out of the phone's folder, so a path's spelling is enough to go by.
_readable() {
  for _path; do
    case /$_path/ in
      */../* | /-*/*/) _deny "$_path" || return ;;
      // | //dev/null/ | //dev/zero/ | //dev/urandom/ | "/$_FOLDER"/*/*) ;;
      //*) _deny "$_path" || return ;;
    esac
  done
}

_writable() {
  _readable "$@" || return
  for _path; do
    case $_path in -*) continue ;; esac
    _resolved=$(_real realpath -m -- "$_path")/
    for _folder in $_WRITABLE; do
      case $_resolved in "$_folder"/*) continue 2 ;; esac
    done
    _deny "$_path" || return
  done
}

_from() { _readable "$1" && echo "$1"; }
_to() { _writable "$1" && echo "$1"; }

for _name in $_READERS; do eval "$_name() { _readable \"\$@\" && _program $_name \"\$@\"; }"; done
for _name in $_WRITERS; do eval "$_name() { _writable \"\$@\" && _program $_name \"\$@\"; }"; done

# toybox 0.7 reads a line only up to its first NUL.
if test -n "$_GREP_STOPS_AT_NUL"; then
  grep() {
    _readable "$@" || return
    _files=
    for _word; do
      shift
      if test -e "$_word"; then _files=yes; fi
      case $_word in */cmdline) _word=$_word.first-word ;; esac
      set -- "$@" "$_word"
    done
    if test -z "$_files"; then
      _real sed 's/\x00.*//' | _program grep "$@"
      return
    fi
    _found=$(_program grep "$@")
    _status=$?
    test -z "$_found" || printf '%s\n' "$_found" | _real sed 's/\.first-word//'
    return $_status
  }
fi

# Runs a program whose name the command worked out.
_computed() {
  for _name in $_READERS $_WRITERS getprop; do
    if test "$_name" = "$1"; then
      "$@"
      return
    fi
  done
  _deny "$1"
}

cd() { _readable "$@" && command cd "$@"; }

# Permission bits would not stop root, so -w goes by the phone's own rules.
_bracket() {
  _readable "$@" || return
  _previous=
  for _word; do
    shift
    if test "$_previous" = -w && ! _writable "$_word" 2>/dev/null; then _word=; fi
    _previous=$_word
    set -- "$@" "$_word"
  done
  command [ "$@"
}

sync() { :; }

_NEWLINE='
'

getprop() {
  case $_PROPERTIES in
    *"$_NEWLINE$1="*) _value=${_PROPERTIES#*"$_NEWLINE$1="} ;;
    *) _value= ;;
  esac
  printf '%s\n' "${_value%%"$_NEWLINE"*}"
}

# Never the real one with the caller's options: as root, it would set this computer's clock.
date() {
  case $1 in
    +*) _real date -u -d "@$_NOW" "$1" ;;
    -r) _readable "$2" && _real date -u -r "$2" "+${3#+}" ;;
    *) _deny date ;;
  esac
}

df() {
  for _last; do :; done
  _readable "$_last" && _resolved=$(_real realpath -e -- "$_last") || return
  case $_resolved/ in
    "$_FOLDER"/data/*) echo "$_DF_DATA" ;;
    "$_FOLDER"/cache/system/*) echo "${_DF_SYSTEM:-$_DF_CACHE}" ;;
    "$_FOLDER"/cache/*) echo "$_DF_CACHE" ;;
    *) echo "$_DF_ROOT" ;;
  esac
}

mount() {
  if test $# = 0; then
    _real cat "$_FOLDER/root/proc/mounts"
  elif test "$*" = "-t ext4 $_DEVICE $_FOLDER/root/data" || test "$*" = "$_FOLDER/root/data" -a -e "$_FOLDER/root/etc/fstab"; then
    _request mount
  elif test "$*" = "$_FOLDER/root/cache" -a "$_RECOVERY_CACHE" = unmounted -a ! -L "$_FOLDER/root/cache"; then
    _real rm -r "$1" && _real ln -s "$_FOLDER/cache" "$1"
    echo '/dev/cache /cache ext4 rw,relatime 0 0' >>"$_FOLDER/root/proc/mounts"
    _request cache-mounted
  else
    echo "mount: mounting $* failed: Invalid argument" >&2
    return 1
  fi
}

. "$_DATA_PROGRAMS"

alias '[=_bracket'
PATH=/dev/null
