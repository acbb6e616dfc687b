// Numbers, times and places as the page writes them.

const numbers = new Intl.NumberFormat('en');

/**
 * @param {number} value
 * @param {number} [digits]
 */
export function hex(value, digits = 2) {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}

/** @param {number} value */
export function grouped(value) {
  return numbers.format(value);
}

/**
 * @param {number} amount
 * @param {string} noun
 * @param {string} [plural]
 */
export function count(amount, noun, plural = `${noun}s`) {
  return `${grouped(amount)} ${amount === 1 ? noun : plural}`;
}

/** @param {number} us */
export function duration(us) {
  if (us < 1000) return `${Math.round(us)} µs`;
  return us < 1e6 ? `${Number((us / 1000).toFixed(2))} ms` : `${Number((us / 1e6).toFixed(3))} s`;
}

/**
 * In local time.
 * @param {string} timestamp
 */
export function moment(timestamp) {
  const time = new Date(timestamp);
  const local = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 16).replace('T', ' ');
}

/**
 * `lost_data` as "Lost data".
 * @param {string} name
 */
export function words(name) {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll('_', ' ');
}

/** @param {import('../api/types.js').Place} place */
export function placeName({ cylinder, side, sector }) {
  return `Cylinder ${cylinder}, side ${side}${sector == null ? '' : `, sector ${sector}`}`;
}

/** @param {import('../api/types.js').Image} image */
export function imageName(image) {
  return image.name || `Image ${image.id}`;
}

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}
