// The script editor, and the results of a run.

/** @import { Drive, ScriptRun, Sector, Step, StepResult } from '../api/types.js' */

import { call } from '../api/client.js';
import { button } from '../ui/controls.js';
import { el, field, fill, hint, keyHint, link, panel, row, select, table } from '../ui/dom.js';
import { hexDump } from '../ui/hex.js';
import { errorBox } from '../ui/notices.js';
import { count, duration, hex } from '../ui/text.js';
import { examples } from './examples.js';

const LONGEST_INLINE_DATA = 16;
const MOST_ROWS = 500;

/** @type {Map<string, string>} by board, so that a look at another view loses no edit */
const drafts = new Map();

/**
 * Takes a list of steps, or any object that has `steps`.
 * @param {string} text
 * @returns {Step[]}
 */
function parseSteps(text) {
  try {
    const script = JSON.parse(text);
    return Array.isArray(script) ? script : script.steps;
  } catch (error) {
    throw new Error(`The script is not JSON: ${/** @type {Error} */ (error).message}`);
  }
}

/**
 * @param {Drive} drive
 * @param {Sector[]} ids of the disk's first track, for the examples
 * @param {AbortSignal} signal
 * @param {() => Promise<void>} afterRun
 */
export function scriptPanel(drive, ids, signal, afterRun) {
  const scripts = examples(drive, ids);
  const example = select('example', [['', 'Choose…'], ...[...scripts.keys()].map(
    (name) => /** @type {[string, string]} */ ([name, name]))]);
  const editor = el('textarea', {
    name: 'script', rows: 16, spellcheck: 'false', autocapitalize: 'off',
    'aria-label': 'Script',
  });
  const results = el('div', { class: 'stack results' });
  const keepDraft = () => drafts.set(drive.board, editor.value);
  editor.value = drafts.get(drive.board) ?? [...scripts.values()][0];
  editor.addEventListener('input', () => {
    example.value = '';
    keepDraft();
  });
  example.addEventListener('change', () => {
    editor.value = scripts.get(example.value) ?? editor.value;
    keepDraft();
  });

  async function run() {
    fill(results);
    try {
      const steps = parseSteps(editor.value);
      const answer = await call('POST', `drives/${drive.id}/script`, { json: { steps } });
      await afterRun();
      fill(results, report(steps, answer, signal));
    } catch (error) {
      fill(results, errorBox(error));
    }
  }
  const runButton = button('Run', run, { class: 'primary' });
  editor.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
    if (key === 'Enter' && (ctrlKey || metaKey)) runButton.click();
  });
  return panel('Script', field('Example', example), editor,
    row(runButton, hint('What it writes becomes a new version.'), keyHint('Ctrl+Enter runs it.')),
    results);
}

/**
 * @param {Step[]} steps
 * @param {ScriptRun} answer
 * @param {AbortSignal} signal
 */
function report(steps, answer, signal) {
  const failed = answer.steps.filter(({ ok }) => !ok).length;
  const shown = [...answer.steps.entries()]
    .filter(([i, { ok }]) => i < MOST_ROWS || !ok).slice(0, 2 * MOST_ROWS);
  const dumps = shown.flatMap(([i, { data }]) => {
    if (!data || data.length <= 2 * LONGEST_INLINE_DATA) return [];
    const bytes = Uint8Array.from(data.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
    return el('details', {},
      el('summary', {}, `Bytes of step ${i}`), hexDump(bytes, { signal }).node);
  });
  dumps.at(0)?.setAttribute('open', '');
  return [
    el('p', { class: `verdict ${answer.ok ? 'ok' : 'failed'}`, role: 'status' },
      `${count(steps.length, 'step')} in ${duration(answer.emulated_us)}`,
      failed > 0 && `, ${failed} not as expected`, '. ',
      link(`#/operations/${answer.operation}`, 'See its commands')),
    table('Results', ['Step>', 'Does', 'Result'], shown.map(([i, result]) => [
      i, el('code', {}, describeStep(steps[i])),
      el('code', { class: !result.ok && 'bad' }, describeResult(result), !result.ok && ' ✗'),
    ])),
    shown.length < steps.length && hint(`After step ${MOST_ROWS}, only failed ones are listed.`),
    ...dumps,
  ];
}

/** @param {Step} step */
function describeStep(step) {
  const parts = Object.entries(step).map(([name, value]) => {
    const text = String(value);
    const short = text.length > 20 ? `${text.slice(0, 18)}…` : text;
    return /^(expect|mask|fill|timeout)/.test(name) ? `${name}=${short}` : short;
  });
  return parts.join(' ');
}

/** @param {StepResult} result */
function describeResult({ value, count: amount, data, elapsed_us: elapsed, timed_out: timedOut }) {
  if (value !== undefined) return hex(value);
  if (elapsed !== undefined) return `${timedOut ? 'timed out after ' : ''}${duration(elapsed)}`;
  if (data && data.length <= 2 * LONGEST_INLINE_DATA) {
    return data.toUpperCase().replace(/..(?!$)/g, '$& ');
  }
  return amount === undefined ? '' : count(amount, 'byte');
}
