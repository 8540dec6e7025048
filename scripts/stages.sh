# Sourced by the scripts that work in stages. They run from the top of the checkout.
#
#   stage NAME COMMAND...   runs the command and times it
#
# When the script is given arguments, only the stages of those names run.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

wanted=("$@")
known=()
timings=()

stage() {
  local name=$1 start=$SECONDS
  shift
  known+=("$name")
  if ((${#wanted[@]} > 0)) && [[ " ${wanted[*]} " != *" $name "* ]]; then return; fi
  printf '\n== %s\n' "$name"
  current=$name
  "$@"
  current=
  timings+=("$(printf '%6d s  %s' $((SECONDS - start)) "$name")")
}

summarize() {
  local status=$? name
  printf '\n== %s took %d s\n' "$0" "$SECONDS"
  if ((${#timings[@]} > 0)); then printf '%s\n' "${timings[@]}"; fi
  if ((status != 0)); then
    echo "The stage '${current:-}' failed. To repeat it alone: $0 ${current:-}" >&2
    exit "$status"
  fi
  for name in "${wanted[@]}"; do
    if [[ " ${known[*]} " != *" $name "* ]]; then
      echo "There is no stage '$name'. The stages are: ${known[*]}" >&2
      exit 2
    fi
  done
}
trap summarize EXIT

jobs=$(nproc)
