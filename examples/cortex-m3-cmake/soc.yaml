# A Cortex-M3 that boots from flash. The scan port is that of ../self-test/rtl/example_soc.v, which has no RESTART.
cpu: cortex-m3
cpuMhz: 48

rom: { origin: 0x08000000, size: 64K, waitStates: 1 }
ram: { origin: 0x20000000, size: 8K }

regions:
  - { name: clocks, kind: registers, origin: 0x40021000, size: 1K, reads: { 0x00: 0x02000000 } } # the PLL is locked
  - { name: uart, kind: registers, origin: 0x40013800, size: 1K, reads: { 0x00: 0x80 } } # it can take a byte

port:
  address: 0x40000000
  chains: [16, 24, 24]
