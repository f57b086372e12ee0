import type { Job, Report } from './protocol.js';

/** Runs one job at a time in a worker. A job is stopped by ending the worker; the next gets a new one. */
export class Runner {
  private module?: Promise<WebAssembly.Module>;
  private worker?: Worker;
  private running?: Job;

  constructor(private readonly onReport: (report: Report) => void) {}

  /** Whether the engine has been fetched, and has a worker. */
  get ready(): boolean {
    return this.worker !== undefined;
  }

  get busy(): boolean {
    return this.running !== undefined;
  }

  /** Starts a job, in place of any that is running. */
  async start(job: Job): Promise<void> {
    this.stop();
    this.running = job;
    try {
      const module = await (this.module ??= fetchEngine());
      if (this.running === job) (this.worker ??= this.spawn(module)).postMessage(job);
    } catch (error) {
      this.module = undefined;
      if (this.running === job) this.fail(String(error));
    }
  }

  /** Ends the running job, if there is one. It makes no further reports. */
  stop(): void {
    if (this.running) {
      this.worker?.terminate();
      this.worker = this.running = undefined;
    }
  }

  private spawn(module: WebAssembly.Module): Worker {
    const worker = new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data }: MessageEvent<Report>) => {
      if (worker !== this.worker) return;
      if (data.type === 'done') this.running = undefined;
      this.onReport(data);
    };
    worker.onerror = ({ message }) => worker === this.worker && this.fail(message ?? 'its worker could not be started');
    worker.postMessage(module);
    return worker;
  }

  private fail(reason: string): void {
    this.stop();
    this.onReport({ type: 'text', text: `The engine failed: ${reason}\n`, style: 'error' });
    this.onReport({ type: 'done', summary: 'The engine failed', failed: true });
  }
}

async function fetchEngine(): Promise<WebAssembly.Module> {
  const response = await fetch(new URL('weft.wasm', import.meta.url));
  if (!response.ok) throw new Error(`cannot fetch weft.wasm: status ${response.status}`);
  return WebAssembly.compile(await response.arrayBuffer());
}
