// Go's own wasm_exec.js, which tools/build.js wraps in a function so that it sees only what it is given.
declare module 'go:runtime' {
  export interface Go {
    importObject: WebAssembly.Imports;
    run(instance: WebAssembly.Instance): Promise<void>;
  }
  export default function install(globalThis: object, setTimeout: (wake: () => void, delay: number) => unknown): Go;
}
