# An Ibex with a machine timer, and a scan port that can be restarted.
cpu: ibex
cpuMhz: 50

rom: { origin: 0x00100000, size: 16K }
ram: { origin: 0x20000000, size: 4K }
timer: { mtime: 0x00030000, mtimecmp: 0x00030008, divider: 1 }

port:
  address: 0x40000000
  identity: 0x71be0001
  chains: [16, 24, 24]
