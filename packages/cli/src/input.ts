import { createReadStream, fstatSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { addAbortSignal, type Readable } from 'node:stream';
import { CommandError, EXIT_USAGE, systemReason } from './exit.js';

const LARGE_PIECE_SIZE = 1024 * 1024;

/** A file or standard input. */
export interface Input {
  readonly name: string;
  readonly pieces: AsyncIterable<Uint8Array>;
  close(): void;
}

/** Opens what the command line names. A failure to read ends the command with exit code 2. */
export function openInput(file: string | undefined, signal?: AbortSignal): Input {
  if (file === undefined && process.stdin.isTTY) {
    const message = 'Name a file or pipe one in. To type a message here, give "-" as the file.';
    throw new CommandError(message, EXIT_USAGE);
  }
  const isStdin = file === undefined || file === '-';
  const name = isStdin ? '<stdin>' : file;
  // Node would give an empty stream for it. Without `bigint`, the stat of a pipe stays in a buffer
  // that Node 20 reads when it resolves symbolic links, and later imports fail.
  if (isStdin && fstatSync(0, { bigint: true }).isDirectory()) {
    throw unreadable(name, 'it is a directory');
  }
  const stream = isStdin ? process.stdin : createReadStream(file);
  if (signal) addAbortSignal(signal, stream);
  return { name, pieces: read(stream, name), close: () => stream.destroy() };
}

/**
 * Opens a large file, which is read ahead into a few buffers that take turns. A piece is therefore
 * borrowed: it stays as it is only until the one after the next is asked for.
 */
export function openLargeFile(name: string): Input {
  async function* pieces(): AsyncGenerator<Uint8Array> {
    const buffers = Array.from({ length: 3 }, () => new Uint8Array(LARGE_PIECE_SIZE));
    let file: FileHandle | undefined;
    try {
      file = await open(name);
      for (let turn = 1, reading = file.read(buffers[0]); ; turn++) {
        const { buffer, bytesRead } = await reading;
        if (bytesRead === 0) return;
        reading = file.read(buffers[turn % buffers.length]);
        // Its failure is met in the next turn, if there is one.
        reading.catch(() => {});
        yield buffer.subarray(0, bytesRead);
      }
    } catch (error) {
      throw unreadable(name, systemReason(error));
    } finally {
      await file?.close();
    }
  }
  const generator = pieces();
  return { name, pieces: generator, close: () => void generator.return(undefined) };
}

async function* read(stream: Readable, name: string): AsyncGenerator<Uint8Array> {
  try {
    yield* stream;
  } catch (error) {
    throw unreadable(name, systemReason(error));
  }
}

function unreadable(name: string, reason: string): CommandError {
  return new CommandError(`Cannot read ${name}: ${reason}`, EXIT_USAGE);
}
