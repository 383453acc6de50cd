CC = riscv64-unknown-elf-gcc
CFLAGS = -march=rv32imc_zicsr -mabi=ilp32 -Os -g -flto -Wall -Wextra -ffreestanding -ffunction-sections
# Node knows where the package is installed.
SCANPACK ?= node "$(shell node -p "path.dirname(require.resolve('scanpack/package.json'))")/dist/src/cli/main.js"
TEST = build/selftest/source

build/product.elf: rom.ld start.S main.c $(addprefix $(TEST)/,selftest.h selftest.c payload.c linear.riscv.S)
	$(CC) $(CFLAGS) -I$(TEST) -nostdlib -Wl,--gc-sections -T $< $(filter %.c %.S,$^) -o $@

# Make brings an included file up to date first, and the depfile lists all that scanpack read.
build/selftest.d: Makefile
	mkdir -p build
	$(SCANPACK) build --netlist ../self-test/core.v --soc soc.yaml --format linear -o build/selftest --depfile $@

include build/selftest.d
