// WebAssembly as ASCII text, which `decode` in src/backend/cpu/kernel-module.ts reads. Gzipped, it is a third smaller than
// base64, since a byte is always the same characters, and so repeats stay repeats.
//
// The byte after a local.get, local.set or local.tee goes to a second stream, after a '~': runs of instructions recur far
// more often than their locals do. A byte is then a digit in base 88, after a ' ' for 88 more or a '!' for 176 more.

const FIRST_DIGIT = 37;
const BASE = 88;
/** It turns the prefixes of the SIMD and atomic instructions into single digits. */
const ROTATION = 3;

export function kernelText(bytes) {
  const streams = ['', ''];
  let isLocal = false;
  for (const byte of bytes) {
    const value = (byte + ROTATION) & 255;
    streams[Number(isLocal)] +=
      ['', ' ', '!'][Math.floor(value / BASE)] + String.fromCharCode(FIRST_DIGIT + (value % BASE));
    isLocal = !isLocal && byte >= 0x20 && byte <= 0x22;
  }
  return streams.join('~');
}
