/** The source project's Makefile. None of the user's text goes into it. */
import { basename } from 'node:path';
import { isArm } from '../../chip/cpus.js';
import type { Placement } from '../link.js';
import { C_FLAGS, CPU_FLAGS, routineSources, targetDefines } from '../toolchain.js';

/** What another compiler's frames may need beyond the prebuilt stubs', when RAM has room. */
const SPARE_STACK_BYTES = 256;

const STREAMED_DECODER = `# Streamed assembly needs port_read_feed, which a port header of your own may lack.
DECODER ?= $(if $(shell grep port_read_feed scanpack_port.h),asm,c)`;

function objectRules({ routines }: Placement): string[] {
  return routines.map(({ name, target }) => {
    const { c, assembly } = routineSources(name, target);
    const [cFile, assemblyFile] = [c, assembly].map((path) => path && basename(path));
    const source =
      cFile && assemblyFile ? `$(if $(filter c,$(DECODER)),${cFile},${assemblyFile})` : (cFile ?? assemblyFile);
    return `${name}.o: ${source} FORCE\n\t${['$(COMPILE)', ...targetDefines(target)].join(' ')}`;
  });
}

export function writeMakefile(placement: Placement): string {
  const { program, routines, stack, ramBytes } = placement;
  const { cpu, ram } = program.soc;
  const { clangTarget, gnuPrefix, machine } = CPU_FLAGS[cpu];
  const spare = ram.size === undefined ? SPARE_STACK_BYTES : Math.floor((ram.size - ramBytes) / 16) * 16;
  const allAssembly = routines.every(({ name, target }) => routineSources(name, target).assembly);
  const streams = routines.some(({ target }) => target.streamed);
  const roomyStack = stack.size + spare;
  const objects = [...routines.map(({ name }) => `${name}.o`), 'payload.o', 'selftest.o'];
  return `# Builds selftest.elf for ${cpu}.
#
#   make                  clang and lld
#   make TOOLCHAIN=gnu    ${gnuPrefix}gcc; set CROSS_COMPILE for another prefix
#   make DECODER=c        the C decoder, even where there is assembly
#
# Check the result with: scanpack verify .. --image selftest.elf

TOOLCHAIN ?= $(if $(findstring gcc,$(CC))$(CROSS_COMPILE),gnu,clang)
${streams ? STREAMED_DECODER : 'DECODER ?= asm'}
MACHINE = ${machine.join(' ')}
CFLAGS = ${C_FLAGS.join(' ')}

# Compilers differ in the stack that they need, so C gets more than the prebuilt image has, if RAM allows.
STACK_BYTES ?= ${allAssembly ? `$(if $(filter c,$(DECODER)),${roomyStack},${stack.size})` : roomyStack}

ifeq ($(filter asm c,$(DECODER)),)
$(error DECODER must be asm or c)
endif

ifeq ($(TOOLCHAIN),gnu)
CC = $(or $(CROSS_COMPILE),${gnuPrefix})gcc
LD = $(patsubst %gcc,%ld,$(CC))
else ifeq ($(TOOLCHAIN),clang)
CC = clang
LD = ld.lld
MACHINE += --target=${clangTarget}
else
$(error TOOLCHAIN must be clang or gnu)
endif

COMPILE = $(CC) $(MACHINE) $(if $(filter %.c,$<),$(CFLAGS)) -I. -c $< -o $@
OBJECTS = ${objects.join(' ')}

selftest.elf: selftest.ld $(OBJECTS)
\t$(LD) -m ${isArm(cpu) ? 'armelf' : 'elf32lriscv'} --gc-sections --defsym=scanpack_stack_bytes=$(STACK_BYTES) -T $< $(OBJECTS) -o $@

# Every object is rebuilt every time, so that none is left over from other settings.
${objectRules(placement).join('\n\n')}

payload.o: payload.c FORCE
\t$(COMPILE)

# For your own firmware. The image does not call it, and the linker drops it.
selftest.o: selftest.c FORCE
\t$(COMPILE)

clean:
\trm -f selftest.elf $(OBJECTS)

.PHONY: clean FORCE
.DELETE_ON_ERROR:
`;
}
