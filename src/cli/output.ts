/** Standard output and error, written synchronously so that memory stays flat behind a slow pipe. */
import { fstatSync, writeSync } from "node:fs";
import { styleText } from "node:util";
import { pause } from "../node/stream-source.js";
import { fromSystemError, systemCode } from "../node/system-error.js";
import { escapeText } from "./escape.js";

export const EXIT = { done: 0, checkFailed: 1, trouble: 2 } as const;

export type Style = "bold" | "dim" | "red" | "yellow" | "green" | "cyan";

const FLUSH_SIZE = 1 << 14;
/** Reused for each flush. A UTF-16 unit takes at most three bytes. */
const ENCODED_SIZE = FLUSH_SIZE * 4;
let encoded: Buffer | undefined;

class Output {
  private readonly descriptor: 1 | 2;
  private pending: string = "";
  private terminal: NodeJS.WriteStream | null | undefined;

  constructor(descriptor: 1 | 2) {
    this.descriptor = descriptor;
  }

  /** The stream, if it is a terminal. Making `process.stdout` is slow, so pipes and files never do. */
  get tty(): NodeJS.WriteStream | null {
    if (this.terminal === undefined) {
      const stream = this.isDevice() ? process[this.descriptor === 1 ? "stdout" : "stderr"] : null;
      this.terminal = stream?.isTTY ? stream : null;
    }
    return this.terminal;
  }

  style(style: Style, text: string): string {
    const hasColour = this.tty && !process.env.NO_COLOR && process.env.TERM !== "dumb";
    return hasColour ? styleText(style, text, { validateStream: false }) : text;
  }

  write(text: string): void {
    this.pending += text;
    if (this.pending.length >= FLUSH_SIZE) this.flush();
  }

  flush(): void {
    const text = this.pending;
    if (text === "") return;
    this.pending = "";
    // A Windows console needs UTF-16, which only the stream knows how to send.
    if (this.tty) this.tty.write(text);
    else if (text.length * 3 > ENCODED_SIZE) this.writeBytes(Buffer.from(text));
    else {
      encoded ??= Buffer.allocUnsafeSlow(ENCODED_SIZE);
      this.writeBytes(encoded.subarray(0, encoded.write(text)));
    }
  }

  writeBytes(bytes: Uint8Array): void {
    this.flush();
    for (let done = 0; done < bytes.length; ) {
      try {
        done += writeSync(this.descriptor, bytes, done);
      } catch (error) {
        this.onWriteError(error);
      }
    }
  }

  private onWriteError(error: unknown): void {
    const code = systemCode(error);
    if (code === "EAGAIN") {
      pause();
      return;
    }
    if (code === "EPIPE" || code === "EOF" || code === "ECONNRESET") process.exit();
    if (this.descriptor === 1)
      complain(`cannot write the output: ${fromSystemError(error).message}`);
    process.exit(EXIT.trouble);
  }

  private isDevice(): boolean {
    try {
      return fstatSync(this.descriptor).isCharacterDevice();
    } catch {
      return false;
    }
  }
}

export const stdout: Output = new Output(1);
export const stderr: Output = new Output(2);

/** A line on standard error. The text may come from a file. */
export function say(message: string): void {
  stdout.flush();
  stderr.write(`${escapeText(message)}\n`);
  stderr.flush();
}

export function complain(message: string): void {
  say(`pekit: ${message}`);
}

/** The worst outcome decides the exit code. */
export function raiseExitCode(code: number): void {
  process.exitCode = Math.max(Number(process.exitCode ?? 0), code);
}
