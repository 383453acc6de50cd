#!/bin/sh
# Compiles and runs the testbench; the Makefile lists the settings. It works in a temporary folder, so the build stays
# as it was written. Exit status: 0 if every run passes, 1 if one fails, 2 if there is no verdict.
set -efu
cd "$(dirname "$0")"

refuse() {
  printf 'error: %s\n' "$1" >&2
  exit 2
}
need() {
  command -v "$1" >/dev/null || refuse "$1 is not installed"
}
setting() {
  sed -n "s/^$1 //p" hardware.txt
}

: "${SIM:=icarus}" "${FAULT:=}" "${EARLY:=0}" "${RUNS:=1}" "${PACED:=0}" "${SEED:=1}" "${VCD:=}" "${MODELS:=own}"
: "${READS:=0}" "${DELAY:=0}" "${SLOW:=1000}" "${HARDWARE:=$(setting folder)}"
case $SIM in icarus | iverilog | verilator) ;; *) refuse "SIM is icarus or verilator, not $SIM" ;; esac
case $MODELS in own | written) ;; *) refuse "MODELS is own or written, not $MODELS" ;; esac
case $EARLY$PACED$READS in [01][01][01]) ;; *) refuse 'EARLY, PACED and READS are 0 or 1' ;; esac
for number in "$RUNS" "$SEED"; do
  case $number in 0* | *[!0-9]* | ??????????*) refuse "RUNS and SEED are numbers from 1 to 999999999, not $number" ;; esac
done
for number in "$DELAY" "$SLOW"; do
  case $number in 0?* | *[!0-9]* | ???????*) refuse "DELAY and SLOW are numbers from 0 to 999999, not $number" ;; esac
done
timed=
[ "$DELAY" = 0 ] || timed=1
for fault in $FAULT; do
  case $fault in */rise | */fall | */slow) timed=1 ;; esac
done
[ -z "$timed" ] || [ "$SIM" != verilator ] || refuse 'delays need Icarus: leave SIM=verilator out'
[ -f "$HARDWARE/files.f" ] || refuse "there is no $HARDWARE/files.f
  give the folder that insert wrote with HARDWARE=FOLDER, as an absolute path or from $(pwd)"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 2' HUP INT TERM

# Icarus's preprocessor finds strings, macros and comments inside escaped names. This writes such characters as URLs do.
encode_names() {
  awk '{
    rest = $0
    line = ""
    while (rest != "") {
      if (in_comment) size = (in_comment = !match(rest, /\*\//)) ? length(rest) : RSTART + 1
      else if (in_comment = rest ~ /^\/\*/) size = 2
      else size = match(rest, /^(\/\/.*|"([^"\\]|\\.)*"|\\[^ \t]*|[^"\\\/]+)/) ? RLENGTH : 1
      token = substr(rest, 1, size)
      rest = substr(rest, size + 1)
      if (token ~ /^\\/) {
        gsub(/%/, "%25", token); gsub(/"/, "%22", token); gsub(/\*/, "%2A", token); gsub(/`/, "%60", token)
      }
      line = line token
    }
    print line
  }' "$1"
}

# Each fault is a case of one compilation. Verilog gets only paths from the two tables, and never what was typed.
export FAULT SLOW
awk -F '\t' '
  function refuse(message) { print "error: " message >"/dev/stderr"; refused = 1; exit 2 }
  BEGIN {
    count = split(ENVIRON["FAULT"], faults, " ")
    for (i = 1; i <= count; i++) {
      if (!match(faults[i], /.\/([01]|rise|fall|slow)$/))
        refuse("a fault is written NET/0 or NET/1, or NET/rise, NET/fall or NET/slow, not " faults[i])
      wanted[nets[i] = substr(faults[i], 1, RSTART)]
      kinds[i] = substr(faults[i], RSTART + 2)
    }
    if (count == 0) exit
  }
  $1 in wanted && FILENAME == "nets.txt" && !($1 in paths) { paths[$1] = $2 }
  $1 in wanted && FILENAME == "timed.txt" { delays[$1] = $2 }
  END {
    if (refused) exit 2
    for (i = 1; i <= count; i++) {
      if (!(nets[i] in paths)) refuse("the core has no net " nets[i] "\n  nets.txt lists its nets")
      if (kinds[i] ~ /[01]/) {
        printf "%d: force %s = 1\047b%s;\n", i, paths[nets[i]], kinds[i]
        continue
      }
      if (!(nets[i] in delays)) refuse(nets[i] " cannot be made slow\n  timed.txt lists the nets that can")
      printf "%d: begin %s.rise = %d; %s.fall = %d; end\n", i, delays[nets[i]], kinds[i] == "fall" ? 0 : ENVIRON["SLOW"],
        delays[nets[i]], kinds[i] == "rise" ? 0 : ENVIRON["SLOW"]
    }
  }' nets.txt timed.txt >"$work/faults"
encode_names "$work/faults" >"$work/faults.vh"

# Tools split lists of files at spaces, so they get links with plain names.
here=$(pwd)
case $HARDWARE in /*) ;; *) HARDWARE=$here/$HARDWARE ;; esac
netlist=$(setting netlist)
copy=
[ -z "$(setting replaced)" ] || copy=netlist.v
# With a checksum, the copies here are of the netlist in that folder, and stand in for none that has changed since.
checksum=$(setting checksum)
if [ -n "$checksum" ] && [ -n "$copy$timed" ]; then
  if command -v sha256sum >/dev/null; then sum=sha256sum; else sum='shasum -a 256'; fi
  if [ ! -f "$HARDWARE/$netlist" ] || [ "$($sum <"$HARDWARE/$netlist" | cut -c1-64)" != "$checksum" ]; then
    [ -z "$FAULT$timed" ] || refuse 'the netlist has changed since the build: build again to plant a fault or a delay'
    copy=
  fi
fi
[ -z "$timed" ] || copy=timed.v
sources=
link() {
  [ -f "$1" ] || refuse "there is no $1"
  plain=$(basename "$1" | tr -c 'A-Za-z0-9_.\n' _)
  while [ -e "$work/$plain" ]; do plain=_$plain; done
  if grep -q '\\[^ ]*[%"*`]' "$1"; then encode_names "$1" >"$work/$plain"; else ln -s "$1" "$work/$plain"; fi
  sources="$sources $plain"
}
for name in bench.v driver.v cells.v; do link "$here/$name"; done
[ -z "$timed" ] || link "$here/delays.v"
while IFS= read -r name || [ -n "$name" ]; do
  if [ -n "$copy" ] && [ "$name" = "$netlist" ]; then link "$here/$copy"; elif [ -n "$name" ]; then link "$HARDWARE/$name"; fi
done <"$HARDWARE/files.f"
ln -s "$here/accesses.txt" "$work/accesses.txt"
case $VCD in '' | /*) ;; *) VCD=$here/$VCD ;; esac

cd "$work"
if [ "$SIM" = verilator ]; then
  need verilator
  # Verilator loses a force on a net that inlining merges with a port, and objects to one on an input.
  verilator --binary --timing --top-module scanpack_bench -o bench ${VCD:+--trace} --timescale 1ns/1ns \
    --x-assign unique --x-initial unique --x-initial-edge --converge-limit 10000 -Wno-fatal -Wno-lint -Wno-style \
    ${FAULT:+-fno-inline -Wno-ASSIGNIN} -MAKEFLAGS 'OPT_FAST=-O1 OPT_SLOW=-O0 OPT_GLOBAL=-O0' $sources >compile.log 2>&1 ||
    { cat compile.log >&2 && refuse 'Verilator cannot compile the testbench'; }
  simulate="obj_dir/bench +verilator+rand+reset+2 +verilator+seed+$SEED"
else
  need iverilog
  own=
  [ "$MODELS" = written ] || own=-DOWN_MODELS
  iverilog -g2005 -s scanpack_bench -o bench "-DGATE_DELAY=$DELAY" $own $sources || refuse 'Icarus cannot compile the testbench
  if the cause lies in cell models that you gave, try MODELS=written'
  simulate='vvp -n bench'
fi

# The verdict is the line that the testbench prints. A simulator that ends without one has not passed.
status=0
run() {
  $simulate "+fault=$1" "+early=$EARLY" "+reads=$READS" "+runs=$RUNS" "+paced=$PACED" "+seed=$SEED" ${VCD:+"+vcd"} >run.log 2>&1 || :
  grep -v -e 'Verilog \$finish' -e '^VCD info' run.log || :
  [ -z "$VCD" ] || cp bench.vcd "$VCD" || refuse "cannot write $VCD"
  if grep -q '^FAIL' run.log; then
    status=1
  elif ! grep -q '^PASS' run.log; then
    refuse 'the simulation ended without a verdict'
  fi
}
number=0
for fault in $FAULT; do
  number=$((number + 1))
  printf 'with the fault %s\n' "$fault"
  run $number
done
[ $number -gt 0 ] || run 0
exit $status
