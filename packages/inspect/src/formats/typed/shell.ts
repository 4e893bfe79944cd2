// Splits shell text into commands and words. Nothing is run or expanded.
import { utf8Bytes } from '../../engine/text.js';

/** One command of a shell. */
export interface ShellCommand {
  readonly words: string[];
  /** The line that it starts on. */
  readonly line: number;
  /** Whether it has `$name`, `$(...)` or the like, which a shell would replace. */
  hasExpansion: boolean;
  /** Whether its last quote is never closed. */
  isCutOff: boolean;
}

const ESCAPES: Readonly<Record<string, string | undefined>> = {
  a: '\x07',
  b: '\b',
  e: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  "'": "'",
  '"': '"',
  '?': '?',
};
/** What cmd.exe takes off before a program sees its arguments, as browsers write it. */
const CMD_SIGNS = /^[^'\n]*(?:\^"|"[{[]+""|\^\r?\n)/;

/** The commands of a text for a POSIX shell or for cmd.exe. Its first line has the number `line`. */
export function splitCommands(text: string, line: number): ShellCommand[] {
  return new Splitter(text, line, CMD_SIGNS.test(text.slice(text.search(/\bcurl\b/)))).split();
}

class Splitter {
  readonly #text: string;
  readonly #isCmd: boolean;
  readonly #commands: ShellCommand[] = [];
  #at = 0;
  /** The number of the line that `#counted` is in. */
  #line: number;
  #counted = 0;
  #command: ShellCommand | undefined;
  #word: string | undefined;

  constructor(text: string, line: number, isCmd: boolean) {
    this.#text = text;
    this.#line = line;
    this.#isCmd = isCmd;
  }

  split(): ShellCommand[] {
    while (this.#at < this.#text.length) {
      // PowerShell goes on to the next line with a backtick.
      if (this.#take(/[\\`^][ \t]*\r?\n/y) !== undefined) continue;
      if (this.#take(/[ \t\r]+|\xc2\xa0/y) !== undefined) this.#endWord();
      else if (this.#word === undefined && this.#take(/#[^\n]*|\d?>>?(?:&\d|[ \t]*[^\s;&|]+)/y))
        continue;
      else if (this.#take(/[\n;|]|&&|&(?=\s|$)/y) !== undefined) this.#endCommand();
      else this.#addToWord();
    }
    this.#endCommand();
    return this.#commands;
  }

  #addToWord(): void {
    const command = this.#command ?? this.#startCommand();
    const start = this.#at;
    const part = this.#isCmd ? this.#cmdPart(command) : this.#posixPart(command);
    this.#word = (this.#word ?? '') + part;
    const source = this.#text.slice(start, this.#at);
    if (!this.#isCmd && !/^\$?'|^\\/.test(source))
      command.hasExpansion ||= /(?<!\\)(?:\$[\w({]|`)/.test(source);
  }

  #posixPart(command: ShellCommand): string {
    if (this.#take(/'/y)) return this.#quoted(command, /[^']+/y, /'/y);
    if (this.#take(/\$'/y)) return expandEscapes(this.#quoted(command, /[^'\\]+|\\[\s\S]/y, /'/y));
    if (this.#take(/"/y)) {
      const text = this.#quoted(command, /[^"\\]+|\\[\s\S]/y, /"/y);
      return text.replace(/\\(?:\r?\n|([$`"\\]))/g, '$1');
    }
    return (
      this.#take(/\\[\s\S]/y)?.[1] ??
      (this.#take(/\$\([^)\n]{0,512}\)|\$?[^\s'"\\;|&$^`\xc2]+|[\s\S]/y) as string)
    );
  }

  #cmdPart(command: ShellCommand): string {
    if (this.#take(/\^"/y)) {
      const text = this.#quoted(command, /[^^\\]+|\^?\\\^?[\\"]|\\|\^[^"]/y, /\^"/y);
      // A caret and two line ends stand for one line end.
      return text.replace(/\^\r?\n(?:\r?(\n))?|\^([\s\S])/g, '$1$2').replace(/\\([\\"])/g, '$1');
    }
    if (this.#take(/"/y)) {
      return this.#quoted(command, /[^"\\]+|""|\\[\s\S]/y, /"/y).replace(/\\([\\"])|"(")/g, '$1$2');
    }
    return this.#take(/\^[\s\S]/y)?.[1] ?? (this.#take(/[^\s"^&|]+|[\s\S]/y) as string);
  }

  #quoted(command: ShellCommand, inside: RegExp, end: RegExp): string {
    const start = this.#at;
    while (this.#take(inside) !== undefined);
    const text = this.#text.slice(start, this.#at);
    if (this.#take(end) === undefined) command.isCutOff = true;
    return text;
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #startCommand(): ShellCommand {
    for (; this.#counted < this.#at; this.#counted++) {
      if (this.#text[this.#counted] === '\n') this.#line++;
    }
    this.#command = { words: [], line: this.#line, hasExpansion: false, isCutOff: false };
    this.#commands.push(this.#command);
    return this.#command;
  }

  #endWord(): void {
    if (this.#word !== undefined) this.#command?.words.push(this.#word);
    this.#word = undefined;
  }

  #endCommand(): void {
    this.#endWord();
    this.#command = undefined;
  }
}

/** The backslashes of `$'...'`. Browsers write a character beyond U+FFFF as two escapes. */
function expandEscapes(text: string): string {
  const pattern =
    /((?:\\u[\da-fA-F]{4}){1,2})|\\U([\da-fA-F]{8})|\\x([\da-fA-F]{1,2})|\\([0-7]{1,3})|\\([\s\S])/g;
  return text.replace(
    pattern,
    (all, units?: string, point?: string, hex?: string, octal?: string, char = '') => {
      if (units !== undefined) return utf8Bytes(JSON.parse(`"${units}"`));
      if (point !== undefined) {
        return utf8Bytes(String.fromCodePoint(Math.min(Number.parseInt(point, 16), 0x10ffff)));
      }
      const digits = hex ?? octal;
      if (digits === undefined) return ESCAPES[char] ?? all;
      return String.fromCharCode(Number.parseInt(digits, hex === undefined ? 8 : 16) & 0xff);
    },
  );
}
