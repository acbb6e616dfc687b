// One operation: a replay's findings, and its commands on a time line and in a table.

/** @import { Command, Operation } from '../api/types.js' */
/** @import { Finding, TraceWarning } from '../console/findings.js' */
/** @import { Route, View } from '../router.js' */

import { here, numberParameter, remember, trackAddress } from '../address.js';
import { download, get } from '../api/client.js';
import { findingDetails, findingTable, traceWarnings } from '../console/findings.js';
import { operationName } from '../history/operations.js';
import { timeline } from '../history/timeline.js';
import { button } from '../ui/controls.js';
import {
  el, facts, fill, hint, keyHint, link, linkRows, markRow, panel, row, table,
} from '../ui/dom.js';
import { errorBox } from '../ui/notices.js';
import { clamp, duration, grouped, hex, moment } from '../ui/text.js';
import { zoomControls } from '../ui/viewport.js';

const MOST_COMMANDS = 50_000;
const PAGE_SIZE = 100;
const SECTOR_COMMAND = /Sector|Data|Scan/;

/** @typedef {Operation & {findings?: Finding[], result?: {warnings: TraceWarning[]}}} Reported */

/**
 * @param {Route} route
 * @returns {Promise<View>}
 */
export async function operationView({ ids: [id], signal }) {
  /** @type {[Reported, {items: Command[]}]} */
  const [operation, { items: commands }] = await Promise.all([
    get(`operations/${id}`, {}, signal),
    get(`operations/${id}/commands`, { limit: MOST_COMMANDS }, signal),
  ]);
  const title = `Operation ${id} · ${operationName(operation)}`;
  const findings = findingsPanel(operation);
  const node = el('div', { class: 'stack', 'data-view': 'operation' },
    el('h1', {}, title), overview(operation), findings.node);
  if (commands.length === 0) {
    node.append(hint('This operation sent no command to a controller.'));
    return { title, node, update: findings.choose };
  }

  const line = timeline(commands, signal, pick);
  const zoom = zoomControls(line.viewport, line.focus);
  const listArea = el('div', { class: 'stack' });
  let chosen = 0;
  let page = { first: -1, list: /** @type {HTMLElement} */ (listArea) };

  /** @param {number} index */
  function choose(index) {
    chosen = clamp(Math.round(index), 0, commands.length - 1);
    const first = chosen - (chosen % PAGE_SIZE);
    if (first !== page.first) {
      page = { first, list: commandTable(operation, commands, first) };
      fill(listArea, page.list, pageLinks(first, commands.length));
    }
    markRow(page.list, chosen - first);
    line.choose(chosen);
  }

  /** @param {number} index */
  function pick(index) {
    choose(index);
    remember({ command: chosen });
  }

  const cut = commands.length < operation.commands &&
    ` The first ${grouped(commands.length)} only.`;
  node.append(
    panel('Time line',
      el('div', { class: 'row spread' }, line.legend, row(zoom.buttons)), line.node,
      el('div', { class: 'row spread' },
        hint('Time runs to the right and cylinders downwards.', cut),
        keyHint('← → command · + − zoom · drag to pan'))),
    panel('Commands', listArea));
  return {
    title, node,
    keys: { ...zoom.keys, ArrowLeft: () => pick(chosen - 1), ArrowRight: () => pick(chosen + 1) },
    update(query) {
      const finding = findings.choose(query);
      const time = numberParameter(query, 'time') ?? finding?.command_time_us ?? 0;
      choose(numberParameter(query, 'command') ??
        commands.findLastIndex((command) => command.time_us <= time));
    },
  };
}

/** @param {Reported} operation */
function findingsPanel(operation) {
  const { findings = [], result } = operation;
  const list = findingTable(findings, operation.id);
  const details = el('div');
  return {
    node: result && panel('Findings', traceWarnings(result.warnings),
      findings.length > 0 ? [list, details] : hint('The replay found nothing.')),
    /**
     * Shows the finding that the address names, or else the worst.
     * @param {URLSearchParams} query
     */
    choose(query) {
      const index = Math.max(findings.findIndex(({ id }) => id === query.get('finding')), 0);
      const finding = findings.at(index);
      markRow(list, index);
      fill(details, finding && findingDetails(finding, operation));
      return finding;
    },
  };
}

/** @param {Operation} operation */
function overview(operation) {
  const { id, image, version, commands, error } = operation;
  /** @type {(format: string, extension: string) => () => Promise<void>} */
  const saver = (format, extension) => () =>
    download(`operations/${id}/trace`, { format }, `operation-${id}.${extension}`);
  return el('div', { class: 'stack' },
    el('div', { class: 'row spread' },
      facts([
        ['Image', image !== null && link(`#/images/${image}/history`, `Image ${image}`)],
        ['Version', version],
        ['When', moment(operation.created_at)],
        ['Commands', grouped(commands)],
        ['Drive time', duration(operation.emulated_us)],
      ]),
      commands > 0 &&
        row(button('Save trace', saver('text', 'trace')), button('Save VCD', saver('vcd', 'vcd')))),
    error && errorBox(error.detail));
}

/**
 * @param {Operation} operation
 * @param {Command[]} commands
 * @param {number} first
 */
function commandTable({ image, version }, commands, first) {
  const headings =
    ['#>', 'At (s)>', 'Command', 'Opcode', 'Track', 'Sector>', 'Status', 'Bytes>', 'Took>'];
  const rows = commands.slice(first, first + PAGE_SIZE).map((command, i) => {
    const { name, cylinder, side, status, st1, st2 } = command;
    const statuses = [status, st1, st2].flatMap((byte) => (byte === undefined ? [] : hex(byte)));
    const track = `${cylinder}.${side}`;
    return [
      link(here({ command: first + i }), first + i), (command.time_us / 1e6).toFixed(6),
      command.ignored ? `${name} (ignored)` : name,
      el('code', {}, hex(command.opcode)),
      image === null ? track : link(trackAddress(image, { cylinder, side }, { version }), track),
      SECTOR_COMMAND.test(name) && command.sector, el('code', {}, statuses.join(' ')),
      command.bytes > 0 && grouped(command.bytes), duration(command.duration_us),
    ];
  });
  return linkRows(table('Commands', headings, rows));
}

/**
 * @param {number} first
 * @param {number} total
 */
function pageLinks(first, total) {
  const end = Math.min(first + PAGE_SIZE, total);
  return total > PAGE_SIZE && el('nav', { class: 'row end', 'aria-label': 'Pages' },
    first > 0 && link(here({ command: first - PAGE_SIZE }), '← Earlier'),
    hint(`${grouped(first)} to ${grouped(end - 1)} of ${grouped(total)}`),
    end < total && link(here({ command: end }), 'Later →'));
}
