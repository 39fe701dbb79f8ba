/** Parses the pipe's byte stream, processes the requests sequentially, and sends exactly one response to each. */
import { parse, resolve } from 'node:path';
import type { ModelSeries } from '../../engine/model-series.js';
import { FrameReader, type Frame } from '../../formats/pipe/frames.js';
import { encodeMessage, parseMessage, resolveArrays } from '../../formats/pipe/messages.js';
import { getRequestId, readRequest, type Request, type WorkRequest } from '../../formats/pipe/requests.js';
import { createInputError, InputError } from '../../model/input-error.js';
import { computeResponse } from './methods.js';

type RequestId = Request['id'];

export class PipeServer {
  private readonly frameReader = new FrameReader();
  /** The abort controller of each request that has no response yet. */
  private readonly pendingRequests = new Map<RequestId, AbortController>();
  private queueTail = Promise.resolve();
  private readonly initialDirectory = process.cwd();

  constructor(
    private readonly series: ModelSeries,
    private readonly sendFrame: (chunks: Uint8Array[]) => void,
  ) {}

  onData(chunk: Uint8Array): void {
    for (const frame of this.frameReader.readFrames(chunk)) {
      if (frame instanceof InputError) this.sendError(null, frame);
      else this.handleFrame(frame);
    }
  }

  cancelAllRequests(message: string): void {
    for (const id of this.pendingRequests.keys()) this.cancelRequest(id, message);
  }

  private handleFrame(frame: Frame): void {
    let id: RequestId | null = null;
    try {
      const message = parseMessage(frame);
      id = getRequestId(message);
      // The client would interpret an error with the id of a pending request as the response to that request.
      const isDuplicateId = id !== null && this.pendingRequests.has(id);
      if (isDuplicateId || message.method === 'cancel') id = null;
      const request = readRequest(resolveArrays(message, frame));
      if (request.method === 'cancel') return this.cancelRequest(request.id, 'the request was cancelled');
      if (isDuplicateId)
        throw createInputError('conflict', `a request with the id ${request.id} is still pending`, { key: 'id' });
      const controller = new AbortController();
      this.pendingRequests.set(request.id, controller);
      this.queueTail = this.queueTail.then(() => this.processRequest(request, controller.signal));
    } catch (error) {
      this.sendError(id, error);
    }
  }

  private async processRequest(request: WorkRequest, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const { id } = request;
    try {
      this.changeDirectory(request.cwd ?? '.');
      const result = await computeResponse(request, this.series, signal);
      if (!signal.aborted) this.sendFrame(encodeMessage({ id, result }));
    } catch (error) {
      if (!signal.aborted) this.sendError(id, error);
    }
    if (!signal.aborted) this.pendingRequests.delete(id);
    // The process leaves `request.cwd`, so that the client can delete that directory.
    process.chdir(parse(this.initialDirectory).root);
  }

  private changeDirectory(directory: string): void {
    try {
      process.chdir(resolve(this.initialDirectory, directory));
    } catch {
      throw createInputError('missing-file', 'cwd must be an accessible directory', { file: directory, key: 'cwd' });
    }
  }

  /** Does nothing if the response to `id` has already been sent. */
  private cancelRequest(id: RequestId, message: string): void {
    const controller = this.pendingRequests.get(id);
    if (!controller) return;
    this.pendingRequests.delete(id);
    controller.abort();
    this.sendFrame(encodeMessage({ id, error: { code: 'cancelled', message } }));
  }

  private sendError(id: RequestId | null, error: unknown): void {
    const message = error instanceof Error ? error.message : String(error);
    const { code = 'failed', key, file, line } = error instanceof InputError ? error : {};
    this.sendFrame(encodeMessage({ id, error: { code, message, key, file, line } }));
  }
}
