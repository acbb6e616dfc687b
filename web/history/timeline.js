// An operation's commands as bars: time runs to the right, and the head's cylinder downwards.

/** @import { Command } from '../api/types.js' */

import { caption, colour, roundStep, surface } from '../ui/canvas.js';
import { el } from '../ui/dom.js';
import { Viewport, attachGestures, paintRuler } from '../ui/viewport.js';

const SHORTEST_SPAN_US = 200;
const TOP = 26;
const TALLEST_BAR = 22;

const KINDS = [
  { label: 'Write', ink: 'command-write', pattern: /write|format/i },
  { label: 'Read', ink: 'command-read', pattern: /read|scan/i },
  { label: 'Seek and other', ink: 'command-other', pattern: /^/ },
];

/** @param {Command} command */
function inkOf({ name }) {
  return KINDS.find(({ pattern }) => pattern.test(name))?.ink ?? 'muted';
}

/** @typedef {{start: number, end: number, cylinder: number, name: string, ink: string}} Bar */

/**
 * Spreads the cylinders of the bars in view over the height.
 * @param {Bar[]} bars
 * @param {Viewport} viewport
 * @param {number} height
 */
function layOut(bars, { start, span }, height) {
  const visible = bars.filter((bar) => bar.end >= start && bar.start <= start + span);
  const cylinders = [...new Set(visible.map((bar) => bar.cylinder))];
  const [first, last] = [Math.min(...cylinders), Math.max(...cylinders)];
  const pitch = Math.min((height - TOP - 8) / (last - first + 1), TALLEST_BAR + 4);
  const step = roundStep(20 / pitch);
  const labelled = [];
  for (let i = Math.ceil(first / step) * step; i <= last; i += step) labelled.push(i);
  const middle = (/** @type {number} */ cylinder) => TOP + (cylinder - first + 0.5) * pitch;
  return { visible, labelled, middle, tall: Math.max(pitch - 4, 6) };
}

/**
 * @param {import('../ui/canvas.js').Pen} pen
 * @param {ReturnType<typeof layOut>} layout
 * @param {(at: number) => number} x
 * @param {number} width
 */
function paintBars(pen, { visible, labelled, middle, tall }, x, width) {
  pen.fillStyle = colour('line');
  for (const cylinder of labelled) pen.fillRect(0, Math.round(middle(cylinder)), width, 1);
  for (const { start, end, cylinder, ink, name } of visible) {
    const left = Math.max(x(start), -1);
    const wide = Math.max(Math.min(x(end), width + 1) - left - 1, 1);
    pen.fillStyle = colour(ink);
    pen.fillRect(left, middle(cylinder) - tall / 2, wide, tall);
    if (tall >= 12 && wide > 30 && wide > pen.measureText(name).width + 6) {
      caption(pen, name, left + 3, middle(cylinder), 'left', 'panel');
    }
  }
}

/**
 * @param {Command[]} commands at least one, in order of time
 * @param {AbortSignal} signal
 * @param {(index: number) => void} onPick
 */
export function timeline(commands, signal, onPick) {
  const finish = commands.reduce((end, one) => Math.max(end, one.time_us + one.duration_us), 0);
  // A round origin gives the ruler round numbers.
  const unit = 10 ** Math.floor(Math.log10(Math.max((finish - commands[0].time_us) / 4, 1)));
  const origin = commands[0].time_us - (commands[0].time_us % unit);
  /** @type {Bar[]} */
  const bars = commands.map((command) => ({
    ...command, ink: inkOf(command),
    start: command.time_us - origin, end: command.time_us + command.duration_us - origin,
  }));
  const viewport = new Viewport(finish - origin + 1, SHORTEST_SPAN_US, () => {
    axis.redraw();
    chart.redraw();
  });
  let chosen = 0;

  const axis = surface(signal, (pen, width, height) => {
    const { labelled, middle } = layOut(bars, viewport, height);
    for (const i of labelled) caption(pen, `${i}`, width - 4, middle(i), 'right');
  }, { 'aria-hidden': 'true' });
  const chart = surface(signal, (pen, width, height) => {
    const x = viewport.scale(width);
    const { start, end } = bars[chosen];
    pen.fillStyle = colour('chosen');
    pen.fillRect(x(start) - 2, TOP - 6, x(end) - x(start) + 4, height);
    paintRuler(pen, viewport, width, (at) => `${(origin + at) / 1e6} s`);
    paintBars(pen, layOut(bars, viewport, height), x, width);
  }, { class: 'timeline', role: 'img', 'aria-label': 'The commands by time and cylinder' });
  attachGestures(chart.node, viewport,
    (at) => onPick(bars.findLastIndex((bar) => bar.start <= at)));

  return {
    node: el('div', { class: 'chart' }, axis.node, chart.node),
    legend: el('ul', { class: 'legend', 'aria-label': 'Legend' }, KINDS.map(({ label, ink }) =>
      el('li', {}, el('span', { class: `swatch ${ink}` }), label))),
    viewport,
    focus: () => bars[chosen].start,
    /** @param {number} index */
    choose(index) {
      chosen = index;
      if (!viewport.contains(bars[index].start)) viewport.centre(bars[index].start);
      else chart.redraw();
    },
  };
}
