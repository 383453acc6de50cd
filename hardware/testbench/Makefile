# Runs the image's bus accesses against the hardware that `scanpack insert` wrote, and ends with PASS or FAIL.
#
#   make                    in Icarus Verilog, in four values, from an all-x start
#   make SIM=verilator      in Verilator, from a random start
#   make FAULT=NET/0        with a net of the core stuck at 0 or 1; several, in quotes, are tried one by one
#   make DELAY=20           every gate takes 20 thousandths of a bus clock
#   make FAULT=NET/rise     the net is slow to rise; also NET/fall, and NET/slow for both
#   make SLOW=1500          the thousandths of a bus clock by which such a net is late (default: 1000)
#   make EARLY=1            stop at the first vector with a wrong response
#   make READS=1            print each signature that the firmware reads
#   make RUNS=2             run the test twice, without a reset between
#   make PACED=1            wait between accesses for as long as the CPU does
#   make SEED=2             other values on the core's pins, and for unknown responses
#   make VCD=FILE           write waveforms
#   make MODELS=written     scanpack's cell models, even where you gave Verilog ones
#   make HARDWARE=FOLDER    the folder with files.f, if it has moved
#
# Net names and paths reach the script unexpanded, through its environment.

SETTINGS = SIM FAULT DELAY SLOW EARLY READS RUNS PACED SEED VCD MODELS HARDWARE
$(foreach name,$(SETTINGS),$(eval override $(name) := $$(value $(name))))
export $(SETTINGS)

run:
	@sh ./run.sh

.PHONY: run
