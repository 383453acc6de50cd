/** A commented SoC file to start from. */
import { existsSync } from 'node:fs';
import { ScanpackError } from '../base/errors.js';
import { writeWhole } from '../base/files/write-whole.js';

/** Every value that is not commented out is the default. */
const SOC_TEMPLATE = `# The SoC, for scanpack's --soc flag. Every key may be left out, and flags override this file.

cpu: cortex-m0plus      # cortex-m0plus, cortex-m3, picorv32, ibex, or any rv32i or rv32imc
cpuMhz: 100             # turns cycles into test time

rom:
  origin: 0x00000000    # the CPU boots from here; Ibex starts 0x80 further on
  # size: 8K            # without a size, as large as the image needs
  waitStates: 0

ram:
  origin: 0x20000000
  # size: 1K
  waitStates: 0

port:
  address: 0x40000000
  kind: slices          # slices: bits go to the chains in turn; serializers: whole writes do
  handshake: stall      # stall: the bus waits for the port; poll: the firmware reads STATUS
  shiftDivider: 1       # CPU cycles in a shift clock
  waitStates: 1         # extra cycles for an access: 1 for the shipped APB port, more behind a bridge
  # chains: 4           # a count, or lengths such as [54, 54, 53]; without it, the pattern file's chains

# Whatever else your own firmware touches, for verify.
# regions:
#   - { name: ccm, kind: ram, origin: 0x10000000, size: 64K }
#   - { name: clocks, kind: registers, origin: 0x40021000, size: 1K, reads: { 0x00: 0x02000000 } }

# With a tester, the payload is streamed into a ring in RAM and takes no ROM.
# tester:
#   mhz: 10
#   channels: 1
#   ring: 16            # in words; without it, the least that works
#   onOverflow: fail    # fail, pause, slow or reorder
#   margin: 0           # percent by which the chip may be slower than the timing model

# With cores, one image tests each in turn. Paths count from this file's folder.
# cores:
#   - name: dsp
#     patterns: dsp.stil
#     netlist: dsp.v      # for a signature; one file or a list
#     cells: cells.lib    # Liberty or Verilog models; top and blackBoxes may follow
#   - name: dma
#     patterns: dma.txt
#     port: { address: 0x40001000, chains: 2 }
`;

/** Never replaces a file. */
export async function init(file = 'soc.yaml'): Promise<{ ok: true; file: string }> {
  if (existsSync(file))
    throw new ScanpackError('file-error', 'the file exists already, and is left as it is', { file });
  await writeWhole(file, SOC_TEMPLATE);
  return { ok: true, file };
}
