// A replay's findings: the list, and one of them with its lines, its command and its place.

/** @import { Operation } from '../api/types.js' */

import { trackAddress, withQuery } from '../address.js';
import { el, facts, link, linkRows, table } from '../ui/dom.js';
import { warningBox } from '../ui/notices.js';
import { count, duration, grouped, hex, placeName } from '../ui/text.js';

/**
 * @typedef {object} Finding
 * @property {string} id
 * @property {string} severity
 * @property {boolean} ignored
 * @property {number} line
 * @property {number} count
 * @property {string} explanation
 * @property {string | null} command
 * @property {number} opcode
 * @property {number} command_line
 * @property {number} command_time_us
 * @property {number} unit
 * @property {number} cylinder
 * @property {number} side
 * @property {number | null} sector
 * @property {number | null} position
 * @property {{line: number, text: string, time_us: number}[]} lines
 *
 * @typedef {{line: number, count: number, detail: string}} TraceWarning
 */

/** @param {Finding} finding */
function fails({ severity, ignored }) {
  return !ignored && severity !== 'timing' && severity !== 'setup';
}

/**
 * Each row leads to the finding's own address.
 * @param {Finding[]} findings
 * @param {number} operation
 * @param {boolean} [explained]
 */
export function findingTable(findings, operation, explained = false) {
  const rows = findings.map((finding) => [
    el('div', {},
      link(withQuery(`#/operations/${operation}`, { finding: finding.id }), finding.id),
      explained && el('span', { class: 'name' }, finding.explanation)),
    el('span', { class: fails(finding) && 'verdict failed' },
      finding.severity, finding.ignored && ' (ignored)'),
    grouped(finding.line), grouped(finding.count),
  ]);
  return linkRows(table('Findings', ['Finding', 'Severity', 'Line>', 'Times>'], rows));
}

/** @param {Finding} finding */
function listing({ lines, line: shownAt, command_line: commandAt }) {
  return el('div', { class: 'listing' }, lines.flatMap(({ line, text }, i) => {
    const previous = lines[i - 1];
    const skips = previous && line > previous.line + 1 && !previous.text.includes('*');
    const note = [line === commandAt && 'the command', line === shownAt && 'shows here']
      .filter(Boolean).join(', ');
    return [
      skips && el('p', {}, el('b', {}, '⋮')),
      el('p', { 'aria-current': line === shownAt && 'true' },
        el('b', {}, `${line} `), text, note && el('b', {}, `  ← ${note}`)),
    ];
  }));
}

/**
 * @param {Finding} finding
 * @param {Operation} operation
 */
export function findingDetails(finding, { id, image, version }) {
  const { command, command_time_us: time, unit } = finding;
  const place = placeName(finding);
  const onTimeLine = withQuery(`#/operations/${id}`, { finding: finding.id, time });
  return el('div', { class: 'stack', 'data-finding': finding.id },
    el('p', { class: `notice ${fails(finding) ? 'error' : 'warning'}` }, finding.explanation),
    facts([
      ['Command', command !== null &&
        link(onTimeLine, `${command} (${hex(finding.opcode)}), at ${duration(time)}`)],
      ['Where', image === null || unit !== 0
        ? `Unit ${unit}`
        : link(trackAddress(image, finding, { version }), place)],
      ['To let it stand', fails(finding) && el('code', {}, `?ignore=${finding.id}`)],
    ]),
    finding.lines.length > 0 && listing(finding));
}

/** @param {TraceWarning[]} warnings */
export function traceWarnings(warnings) {
  return warnings.length > 0 && warningBox('In reading the trace:', warnings.map((each) =>
    `Line ${grouped(each.line)} (${count(each.count, 'time')}): ${each.detail}`));
}
