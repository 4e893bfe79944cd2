// The ways in: typing, pasting, dropping, opening a file, and the example.
import { byId } from './dom.js';
import { EXAMPLE } from './example.js';

/** A text box is slow with more than this, so a longer paste is read as a file is. */
const MAX_EDITABLE_SIZE = 200_000;
const TYPING_PAUSE_MS = 150;

/** What is to be read. */
export interface Input {
  /** The name of a file. What is in the text box has none. */
  readonly name: string | undefined;
  readonly blob: Blob;
}

/** Calls back with each new input, or with `undefined` when there is none. */
export function watchInput(onInput: (input: Input | undefined) => void): void {
  const box = byId<HTMLTextAreaElement>('text');
  const chooser = byId<HTMLInputElement>('file');
  // A text box turns every line end into LF. What is typed is read with CRLF, unless it was
  // pasted with LF; a paste that has not been edited is read exactly as it was.
  let lineEnd = '\r\n';
  let timer: ReturnType<typeof setTimeout> | undefined;

  function give(text: string): void {
    clearTimeout(timer);
    onInput(text === '' ? undefined : { name: undefined, blob: new Blob([text]) });
  }
  function takeFile(file: File): void {
    clearTimeout(timer);
    box.value = '';
    onInput({ name: file.name, blob: file });
  }
  function takeText(text: string): void {
    lineEnd = /(?<!\r)\n/.test(text) && !text.includes('\r\n') ? '\n' : '\r\n';
    if (text.length > MAX_EDITABLE_SIZE) {
      takeFile(new File([text], 'The pasted text'));
    } else {
      box.value = text;
      give(text);
    }
  }
  function takeTransfer(event: Event, transfer: DataTransfer | null): void {
    event.preventDefault();
    const text = transfer?.getData('text/plain');
    if (transfer?.files.length) takeFile(transfer.files[0]);
    else if (text) takeText(text);
  }

  box.addEventListener('input', () => {
    clearTimeout(timer);
    timer = setTimeout(() => give(box.value.replaceAll('\n', lineEnd)), TYPING_PAUSE_MS);
  });
  document.addEventListener('paste', (event) => {
    const isEdit = event.target === box && box.selectionEnd - box.selectionStart < box.value.length;
    if (!isEdit && event.target !== byId('filter')) takeTransfer(event, event.clipboardData);
  });
  document.addEventListener('dragover', (event) => {
    event.preventDefault();
    document.body.classList.add('dragging');
  });
  for (const name of ['dragleave', 'drop']) {
    document.addEventListener(name, () => document.body.classList.remove('dragging'));
  }
  document.addEventListener('drop', (event) => takeTransfer(event, event.dataTransfer));
  chooser.addEventListener('change', () => {
    if (chooser.files?.length) takeFile(chooser.files[0]);
    // Or the same file could not be opened again once it has changed.
    chooser.value = '';
  });
  byId('open').addEventListener('click', () => chooser.click());
  byId('example').addEventListener('click', () => takeText(EXAMPLE));
  byId('clear').addEventListener('click', () => {
    takeText('');
    box.focus();
  });
}
