// A few lines out of a trace file, which may be gzipped, UTF-16, and far too long to hold.

/**
 * The file's text, piece by piece.
 * @param {Blob} file
 */
async function* pieces(file) {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const gzipped = first === 0x1f && second === 0x8b;
  const raw = file.stream();
  const reader = (gzipped ? raw.pipeThrough(new DecompressionStream('gzip')) : raw).getReader();
  /** @type {TextDecoder | undefined} */
  let decoder;
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      decoder ??= new TextDecoder(encodingOf(chunk.value));
      yield decoder.decode(chunk.value, { stream: true });
    }
  } finally {
    await reader.cancel();
  }
}

/** @param {Uint8Array} start */
function encodingOf([first, second]) {
  if (first === 0xff || second === 0) return 'utf-16le';
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
}

/**
 * Lines `first` to `last`, counted from 1, or as many of them as there are.
 * @param {Blob} file
 * @param {number} first
 * @param {number} last
 */
export async function excerpt(file, first, last) {
  const lines = [];
  let number = 1;
  let unfinished = '';
  for await (const piece of pieces(file)) {
    const parts = (unfinished + piece).split('\n');
    unfinished = parts.pop() ?? '';
    for (const text of parts) {
      if (number >= first) lines.push({ number, text: text.trimEnd() });
      if (number++ === last) return lines;
    }
  }
  return unfinished && number >= first ? [...lines, { number, text: unfinished }] : lines;
}
