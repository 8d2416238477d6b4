import { bytesOf, tagOf } from '../core/values/values.js';

// Byte arrays are saved as a type name and Base64 text. Browsers and Node both have `btoa` and
// `atob`.

interface BufferClass {
  isBuffer(value: unknown): boolean;
  from(bytes: ArrayBuffer): Uint8Array;
}

const nodeBuffer = (): BufferClass | undefined => (globalThis as { Buffer?: BufferClass }).Buffer;

const VIEW = /^(DataView|(Big)?(Int|Uint|Float)\d+(Clamped)?Array)$/;
const CHUNK = 0x2000;

export function encodeBytes(value: ArrayBufferView | ArrayBuffer): [type: string, text: string] {
  const bytes = bytesOf(value);
  let binary = '';
  for (let at = 0; at < bytes.length; at += CHUNK) {
    binary += String.fromCharCode(...bytes.subarray(at, at + CHUNK));
  }
  return [nodeBuffer()?.isBuffer(value) ? 'Buffer' : tagOf(value), btoa(binary)];
}

export function decodeBytes(type: string, text: string): unknown {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  if (type === 'ArrayBuffer') return bytes.buffer;
  if (type === 'Buffer') return nodeBuffer()?.from(bytes.buffer) ?? bytes;
  if (!VIEW.test(type)) throw new TypeError('a byte array has an unknown type');
  const View = Reflect.get(globalThis, type) as new (buffer: ArrayBuffer) => unknown;
  return new View(bytes.buffer);
}
