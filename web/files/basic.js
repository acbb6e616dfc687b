// Lists a tokenised ZX Spectrum BASIC program.

const FIRST_KEYWORD = 0xa3;
const KEYWORDS = (
  'SPECTRUM,PLAY,RND,INKEY$,PI,FN,POINT,SCREEN$,ATTR,AT,TAB,VAL$,CODE,VAL,LEN,SIN,COS,TAN,ASN,' +
  'ACS,ATN,LN,EXP,INT,SQR,SGN,ABS,PEEK,IN,USR,STR$,CHR$,NOT,BIN,OR,AND,<=,>=,<>,LINE,THEN,TO,' +
  'STEP,DEF FN,CAT,FORMAT,MOVE,ERASE,OPEN #,CLOSE #,MERGE,VERIFY,BEEP,CIRCLE,INK,PAPER,FLASH,' +
  'BRIGHT,INVERSE,OVER,OUT,LPRINT,LLIST,STOP,READ,DATA,RESTORE,NEW,BORDER,CONTINUE,DIM,REM,FOR,' +
  'GO TO,GO SUB,INPUT,LOAD,LIST,LET,PAUSE,NEXT,POKE,PRINT,PLOT,RUN,SAVE,RANDOMIZE,IF,CLS,DRAW,' +
  'CLEAR,RETURN,COPY'
).split(',');
const BLOCKS = ' ▝▘▀▗▐▚▜▖▞▌▛▄▟▙█';
const FIRST_BLOCK = 0x80;
const FIRST_USER_GRAPHIC = 0x90;
const CIRCLED_A = 0x24b6;
/** @type {Record<number, string>} where the Spectrum's characters are not ASCII's */
const SYMBOLS = { 0x5e: '↑', 0x60: '£', 0x7f: '©' };

const END_OF_LINE = 0x0d;
const NUMBER = 0x0e;
const FIRST_VARIABLE = 0x40;

/** @typedef {{kind: 'text' | 'keyword' | 'hidden', text: string}} Piece */

/**
 * The value of the five bytes that follow a number's digits.
 * @param {Uint8Array} bytes
 */
function numberValue([exponent, first, second, third, fourth]) {
  if (exponent === 0) return second + third * 256 - (first ? 65536 : 0);
  const mantissa = (((first | 0x80) * 256 + second) * 256 + third) * 256 + fourth;
  return (first & 0x80 ? -1 : 1) * mantissa * 2 ** (exponent - 160);
}

/**
 * Loaders often show one number and run with another. This is the other, if there is one.
 * @param {string} before the text up to the number's bytes
 * @param {Uint8Array} bytes
 */
function hiddenValue(before, bytes) {
  const digits = /(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.exec(before.replaceAll(' ', ''))?.[0];
  const value = numberValue(bytes);
  if (digits === undefined || bytes.length < 5) return null;
  const readings = [Number(digits), Number.parseInt(digits, 2)];
  const honest = readings.some((shown) => Math.abs(shown - value) <= Math.abs(value) * 1e-7);
  return honest ? null : Number(value.toPrecision(8));
}

/**
 * How many bytes of argument follow a control code: colours take one, AT and TAB two.
 * @param {number} code
 */
function argumentCount(code) {
  if (code === NUMBER) return 5;
  if (code < 0x10 || code > 0x17) return 0;
  return code < 0x16 ? 1 : 2;
}

/** @param {number} code a printable one that is no keyword */
function character(code) {
  if (code >= FIRST_USER_GRAPHIC) return String.fromCharCode(CIRCLED_A + code - FIRST_USER_GRAPHIC);
  return BLOCKS[code - FIRST_BLOCK] ?? SYMBOLS[code] ?? String.fromCharCode(code);
}

/**
 * With the spaces that the ROM puts around it.
 * @param {number} code
 * @param {string} before
 */
function keyword(code, before) {
  const word = KEYWORDS[code - FIRST_KEYWORD];
  const isFunction = code >= 0xa5 && code <= 0xc4;
  const lead = !isFunction && /^[A-Z]/.test(word) && /[^ ]$/.test(before);
  const trail = /[A-Z$]$/.test(word) && !['RND', 'INKEY$', 'PI'].includes(word);
  return `${lead ? ' ' : ''}${word}${trail ? ' ' : ''}`;
}

/** @param {Uint8Array} bytes of one line, after its number and length */
function listLine(bytes) {
  /** @type {Piece[]} */
  const pieces = [];
  for (let at = 0; at < bytes.length && bytes[at] !== END_OF_LINE; at++) {
    const code = bytes[at];
    const last = pieces.at(-1);
    const value = code === NUMBER
      ? hiddenValue(last?.text.slice(-32) ?? '', bytes.subarray(at + 1, at + 6)) : null;
    if (value !== null) pieces.push({ kind: 'hidden', text: `{${value}}` });
    if (code < 0x20) {
      at += argumentCount(code);
    } else if (code >= FIRST_KEYWORD) {
      pieces.push({ kind: 'keyword', text: keyword(code, last?.text ?? '') });
    } else if (last?.kind === 'text') {
      last.text += character(code);
    } else {
      pieces.push({ kind: 'text', text: character(code) });
    }
  }
  return pieces;
}

/** @param {Uint8Array} program */
export function listProgram(program) {
  const lines = [];
  for (let at = 0; at + 4 < program.length && program[at] < FIRST_VARIABLE;) {
    const end = at + 4 + program[at + 2] + program[at + 3] * 256;
    const number = program[at] * 256 + program[at + 1];
    lines.push({ number, pieces: listLine(program.subarray(at + 4, end)) });
    at = end;
  }
  return lines;
}
