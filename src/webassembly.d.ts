/** The part of WebAssembly that scanpack uses. TypeScript declares it only together with the DOM. */
declare namespace WebAssembly {
  type Imports = { env: Record<string, unknown> };

  class Memory {
    constructor(limits: { initial: number; maximum: number });
    readonly buffer: ArrayBuffer;
    grow(pages: number): number;
  }

  class Module {
    constructor(bytes: Uint8Array);
  }

  class Instance<Exports = Record<string, unknown>> {
    constructor(module: Module, imports?: Imports);
    readonly exports: Exports;
  }
}
