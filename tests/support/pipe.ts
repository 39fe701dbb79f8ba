/** A client of `irradia pipe`, based only on the documented protocol. It throws if stdout has a non-frame byte. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { CLI } from './command.js';

export function encodeFrame(message: object | string, data: Uint8Array = new Uint8Array()): Buffer {
  const json = Buffer.from(typeof message === 'string' ? message : JSON.stringify(message));
  return Buffer.concat([Buffer.from(`IRRADIA ${json.length} ${data.length}\n`), json, data]);
}

/** Yields the messages of `stream`, with each binary array decoded to `{ shape, values }`. */
export async function* decodeMessages(stream: AsyncIterable<Uint8Array> | Iterable<Uint8Array>) {
  let buffer = Buffer.alloc(0);
  for await (const chunk of stream) {
    buffer = Buffer.concat([buffer, chunk]);
    while (buffer.includes('\n')) {
      const [header, jsonLength, dataLength] = /^IRRADIA (\d+) (\d+)\n/.exec(buffer.toString('latin1', 0, 60));
      const dataStart = header.length + Number(jsonLength);
      const dataEnd = dataStart + Number(dataLength);
      if (buffer.length < dataEnd) break;
      yield JSON.parse(buffer.toString('utf8', header.length, dataStart), (_, value) => {
        if (!value?.$array) return value;
        const { $array: elementType, shape, offset } = value;
        const readElement = (index: number) =>
          elementType === 'float64'
            ? buffer.readDoubleLE(dataStart + offset + 8 * index)
            : buffer.readFloatLE(dataStart + offset + 4 * index);
        const length = shape.reduce((product: number, size: number) => product * size);
        return { shape, values: Array.from({ length }, (_, index) => readElement(index)) };
      });
      buffer = buffer.subarray(dataEnd);
    }
  }
  if (buffer.length > 0) throw new Error(`stdout ends with an incomplete frame: ${buffer.toString()}`);
}

export async function startPipe(cwd: string, nodeFlags: string[] = []) {
  const child = spawn(process.execPath, [...nodeFlags, CLI, 'pipe'], { cwd });
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const exitCode = once(child, 'exit').then(([code]) => code);
  const messages = decodeMessages(child.stdout);
  const readMessage = async () => (await messages.next()).value;
  const sendBytes = (bytes: Uint8Array | string) => void child.stdin.write(bytes);
  const sendRequest = (message: object | string, data?: Uint8Array) => {
    sendBytes(encodeFrame(message, data));
    return readMessage();
  };
  const getStderr = () => stderr;
  return { child, exitCode, readMessage, sendBytes, sendRequest, getStderr, handshake: await readMessage() };
}
