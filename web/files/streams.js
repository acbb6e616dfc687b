// A KryoFlux disk is a file for each track, and the API takes those as one ZIP.

const STREAM_NAME = /^(.*)\d\d\.[01]\.raw$/i;
const UTF8_NAMES = 0x800;
const FIRST_OF_1980 = 0x21;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
  return crc;
});

/** @param {Uint8Array} bytes */
function crc32(bytes) {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[at]) & 0xff];
  return ~crc;
}

/** @param {number} number */
const le16 = (number) => [number & 0xff, (number >>> 8) & 0xff];
/** @param {number} number */
const le32 = (number) => [...le16(number), ...le16(number >>> 16)];

/**
 * The files are stored, not compressed.
 * @param {File[]} files
 * @param {string} zipName
 */
async function zipOf(files, zipName) {
  /** @type {BlobPart[]} */
  const parts = [];
  /** @type {number[]} */
  const directory = [];
  let offset = 0;
  for (const file of files) {
    const name = new TextEncoder().encode(file.name);
    const crc = crc32(new Uint8Array(await file.arrayBuffer()));
    const [version, method, time, extraLength] = [10, 0, 0, 0];
    const facts = [
      ...[version, UTF8_NAMES, method, time, FIRST_OF_1980].flatMap(le16),
      ...[crc, file.size, file.size].flatMap(le32), ...[name.length, extraLength].flatMap(le16),
    ];
    const header = Uint8Array.of(...le32(0x04034b50), ...facts, ...name);
    directory.push(...le32(0x02014b50), ...le16(version), ...facts, ...new Uint8Array(10),
      ...le32(offset), ...name);
    parts.push(header, file);
    offset += header.length + file.size;
  }
  const end = [
    ...le32(0x06054b50), ...[0, 0, files.length, files.length].flatMap(le16),
    ...le32(directory.length), ...le32(offset), ...le16(0),
  ];
  return new File([...parts, Uint8Array.from(directory), Uint8Array.from(end)], zipName);
}

/**
 * Puts one ZIP in the place of each disk's streams. A lone stream stays as it is.
 * @param {File[]} files
 */
export function packStreams(files) {
  /** @type {Map<string | File, File[]>} by the streams' common name */
  const sets = new Map();
  for (const file of files) {
    const key = STREAM_NAME.exec(file.name)?.[1] ?? file;
    sets.set(key, [...(sets.get(key) ?? []), file]);
  }
  return Promise.all([...sets].map(([key, set]) =>
    set.length > 1 ? zipOf(set, `${key || 'track'}.zip`) : set[0]));
}
