// Rewrites a module that Go has built, so that no recursion in it can overflow the JavaScript engine's stack.
//
// A goroutine's stack is in linear memory and grows as needed, but each Go call is also a WebAssembly call, on the
// engine's own stack. That has a megabyte or less, and its overflow is an exception that leaves Go's runtime broken.
//
// Go can do without those native frames. To switch goroutines, a function returns 1, each caller does the same, and
// the loop wasm_pc_f_loop calls whatever address is just below the stack pointer. So this gives the loop a mark, a
// little below the stack pointer, and has each function that is entered beyond the mark leave its own address and
// return 1. The loop then enters it again, on an empty native stack.

/** The bytes of Go's stack that may have native frames at once. */
const span = 8192;

const section = { custom: 0, global: 6, element: 9, code: 10 };
const op = {
  if: 0x04, end: 0x0b, return: 0x0f, callIndirect: 0x11, globalGet: 0x23, globalSet: 0x24, load32: 0x28, store64: 0x37,
  const32: 0x41, const64: 0x42, lessUnsigned: 0x49, subtract: 0x6b, wrap: 0xa7,
};
const type = { none: 0x40, i32: 0x7f };
const register = { sp: 0, g: 2 };

/** The load of g.stackguard0. A function that has it may already unwind on entry, to grow its stack. */
const stackCheck = Buffer.from([op.globalGet, register.g, op.wrap, op.load32, 2, 16]);
const dispatch = Buffer.from([op.callIndirect, 0, 0]);
/** These also run on the scheduler's stack, to which the mark does not apply. */
const runtime = /^(runtime|internal|syscall)[._]/;

class Reader {
  at = 0;

  /** @param {Buffer} bytes */
  constructor(bytes) {
    this.bytes = bytes;
  }

  number() {
    for (let n = 0, scale = 1; ; scale *= 128) {
      const byte = this.bytes[this.at++];
      n += (byte & 0x7f) * scale;
      if (!(byte & 0x80)) return n;
    }
  }

  /** Reads a length, and that many bytes. */
  sized() {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }

  /** Reads a count, and that many items. @template T @param {() => T} item */
  list(item) {
    return Array.from({ length: this.number() }, item);
  }

  /** Reads the rest as sections, each of which has an id. */
  sections() {
    const sections = [];
    while (this.at < this.bytes.length) sections.push({ id: this.number(), content: this.sized() });
    return sections;
  }

  rest() {
    return this.bytes.subarray(this.at);
  }
}

/** Returns a number that is not negative in LEB128, valid as signed or unsigned. @param {number} n @returns {number[]} */
const leb = (n) => (n < 64 ? [n] : [(n % 128) | 0x80, ...leb(Math.floor(n / 128))]);
/** @param {(Buffer | number[])[]} parts */
const join = (parts) => Buffer.concat(parts.map((part) => (Array.isArray(part) ? Buffer.from(part) : part)));
/** @param {Buffer} bytes */
const sized = (bytes) => join([leb(bytes.length), bytes]);

/** @param {string} what @returns {never} */
function unexpected(what) {
  throw new Error(`${what}: this version of Go lays its modules out in a way that tools/trampoline.js does not know`);
}

/** Returns the names of the functions, by their indexes. @param {{id: number, content: Buffer}[]} sections */
function readNames(sections) {
  const customs = sections.filter(({ id }) => id === section.custom).map(({ content }) => new Reader(content));
  const names = customs.find((reader) => reader.sized().toString() === 'name') ?? unexpected('no names');
  const functions = new Reader(names.sections().find(({ id }) => id === 1)?.content ?? unexpected('no names of functions'));
  return new Map(functions.list(() => /** @type {const} */ ([functions.number(), functions.sized().toString()])));
}

/** Returns the table's first slot, and the indexes of its functions: all that have a body, in order. @param {Buffer} content */
function readTable(content) {
  const reader = new Reader(content);
  if (reader.number() !== 1 || reader.number() !== 0 || reader.number() !== op.const32) unexpected('more than one table');
  const firstSlot = reader.number();
  reader.at++;
  return { firstSlot, indexes: reader.list(() => reader.number()) };
}

/** Makes the loop set the mark before each call. @param {Buffer} body @param {number} mark */
function setMark(body, mark) {
  const at = body.indexOf(dispatch);
  if (at < 0 || at !== body.lastIndexOf(dispatch)) unexpected('no single call in the loop');
  const set = [op.globalGet, register.sp, op.const32, ...leb(span), op.subtract, op.globalSet, mark];
  // If JavaScript has called Go from within Go, the outer loop's mark is lost. -1 makes it unwind and set a new one.
  const clear = [op.const32, 0x7f, op.globalSet, mark];
  return join([body.subarray(0, at), set, dispatch, clear, body.subarray(at + dispatch.length)]);
}

/** Makes a function unwind if it is entered beyond the mark. @param {Buffer} body @param {number} slot @param {number} mark */
function checkMark(body, slot, mark) {
  const reader = new Reader(body);
  reader.list(() => [reader.number(), reader.number()]); // its locals
  const address = slot * 2 ** 16;
  const check = [
    ...[op.globalGet, register.sp, op.globalGet, mark, op.lessUnsigned, op.if, type.none],
    ...[op.globalGet, register.sp, op.const32, 8, op.subtract, op.const64, ...leb(address), op.store64, 3, 0],
    ...[op.const32, 1, op.return, op.end],
  ];
  return join([body.subarray(0, reader.at), check, reader.rest()]);
}

/**
 * Returns the module with the trampoline and without its names, and the size of each function's code.
 * @param {Buffer} module It must have its names.
 */
export function addTrampoline(module) {
  const header = module.subarray(0, 8);
  const sections = new Reader(module.subarray(header.length)).sections();
  const find = (/** @type {number} */ wanted) => sections.find(({ id }) => id === wanted) ?? unexpected(`no section ${wanted}`);
  const names = readNames(sections);
  const { firstSlot, indexes } = readTable(find(section.element).content);

  const globals = new Reader(find(section.global).content);
  const mark = globals.number();
  find(section.global).content = join([leb(mark + 1), globals.rest(), [type.i32, 1, op.const32, 0, op.end]]);

  const code = new Reader(find(section.code).content);
  const functions = code.list(() => code.sized()).map((body, i) => ({ body, name: names.get(indexes[i]) ?? unexpected('a function has no name') }));
  const loop = functions.find(({ name }) => name === 'wasm_pc_f_loop') ?? unexpected('no loop');
  if (!functions.some(({ body }) => body.includes(stackCheck))) unexpected('no stack checks');
  loop.body = setMark(loop.body, mark);
  for (const [i, f] of functions.entries()) {
    if (f.body.includes(stackCheck) && !runtime.test(f.name)) f.body = checkMark(f.body, firstSlot + i, mark);
  }
  find(section.code).content = join([leb(functions.length), ...functions.map(({ body }) => sized(body))]);

  const kept = sections.filter(({ id }) => id !== section.custom);
  return {
    module: join([header, ...kept.flatMap(({ id, content }) => [[id], sized(content)])]),
    sizes: functions.map(({ name, body }) => ({ name, bytes: body.length })),
  };
}
