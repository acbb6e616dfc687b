// An operation's commands as bars: time runs to the right, and the head's cylinder downwards.

/** @import { Command } from '../api/types.js' */

import { caption, colour, roundStep, surface } from '../ui/canvas.js';
import { el } from '../ui/dom.js';
import { duration } from '../ui/text.js';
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

/**
 * @param {Command[]} commands at least one, in order of time
 * @param {AbortSignal} signal
 * @param {(index: number) => void} onPick
 */
export function timeline(commands, signal, onPick) {
  const origin = commands[0].time_us;
  const bars = commands.map((command) =>
    ({ ...command, start: command.time_us - origin, ink: inkOf(command) }));
  const length = bars.reduce((end, bar) => Math.max(end, bar.start + bar.duration_us), 1);
  const rows = bars.reduce((most, bar) => Math.max(most, bar.cylinder + 1), 1);
  const viewport = new Viewport(length, SHORTEST_SPAN_US, () => chart.redraw());
  let chosen = -1;

  const chart = surface(signal, (pen, width, height) => {
    const x = viewport.scale(width);
    const pitch = Math.min((height - TOP - 8) / rows, TALLEST_BAR + 4);
    const tall = Math.max(pitch - 4, 6);
    const y = (/** @type {number} */ cylinder) => TOP + cylinder * pitch;
    if (bars[chosen]) {
      const { start, duration_us: lasted } = bars[chosen];
      pen.fillStyle = colour('chosen');
      pen.fillRect(x(start) - 2, TOP - 6, x(start + lasted) - x(start) + 4, height);
    }
    paintRuler(pen, viewport, width, (at) => duration(origin + at));
    for (let cylinder = 0; cylinder < rows; cylinder += roundStep(24 / pitch)) {
      pen.fillStyle = colour('line');
      pen.fillRect(0, Math.round(y(cylinder) + tall / 2), width - 24, 1);
      caption(pen, `${cylinder}`, width, y(cylinder) + tall / 2, 'right');
    }
    for (const { start, duration_us: lasted, cylinder, ink, name } of bars) {
      const [left, right] = [Math.max(x(start), -1), Math.min(x(start + lasted), width + 1)];
      if (right < 0 || left > width) continue;
      pen.fillStyle = colour(ink);
      pen.fillRect(left, y(cylinder), Math.max(right - left - 1, 1), tall);
      if (right - left > 40 && right - left > pen.measureText(name).width + 6) {
        const inside = tall > 12;
        caption(pen, name, left + 3, y(cylinder) + (inside ? tall / 2 : -6), 'left',
          inside ? 'panel' : 'text');
      }
    }
  }, { class: 'timeline', role: 'img', 'aria-label': 'The commands by time and cylinder' });
  attachGestures(chart.node, viewport,
    (at) => onPick(bars.findLastIndex((bar) => bar.start <= at)));

  return {
    node: chart.node,
    legend: el('ul', { class: 'legend', 'aria-label': 'Legend' }, KINDS.map(({ label, ink }) =>
      el('li', {}, el('span', { class: `swatch ${ink}` }), label))),
    viewport,
    focus: () => bars[chosen]?.start ?? null,
    /** @param {number} index */
    choose(index) {
      chosen = index;
      if (bars[index] && !viewport.contains(bars[index].start)) viewport.centre(bars[index].start);
      else chart.redraw();
    },
  };
}
