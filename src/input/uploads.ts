import { openAsBlob } from "node:fs";
import { type FileHandle, mkdtemp, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A file up to this size stays in memory. */
const IN_MEMORY = 256 * 1024;

/** Takes one file's chunks in order. */
export interface Upload {
  write(chunk: Buffer): Promise<void>;
  /** Gives the function that makes the file, once its name is known. */
  finish(type: string): Promise<(name: string) => File>;
}

/** The files of one request. Those on disk share a private folder, which goes as a whole. */
export class Uploads {
  #folder: Promise<string> | undefined;
  readonly #handles: FileHandle[] = [];

  /** `onDisk` lists the server's uploads that have a folder, for a shutdown to remove. */
  constructor(readonly onDisk?: Set<Pick<Uploads, "remove">>) {}

  begin(): Upload {
    let chunks: Buffer[] = [];
    let size = 0;
    let disk: { path: string; handle: FileHandle } | undefined;
    return {
      write: async (chunk) => {
        chunks.push(chunk);
        size += chunk.length;
        if (size <= IN_MEMORY) return;
        disk ??= await this.#create();
        for (const held of chunks) await disk.handle.appendFile(held);
        chunks = [];
      },
      finish: async (type) => {
        await disk?.handle.close();
        const content = disk ? [await openAsBlob(disk.path)] : chunks;
        return (name) => new File(content, name, { type });
      },
    };
  }

  async remove(): Promise<void> {
    await Promise.allSettled(this.#handles.map((handle) => handle.close()));
    if (this.#folder) await rm(await this.#folder, { recursive: true, force: true });
    this.onDisk?.delete(this);
  }

  async #create(): Promise<{ path: string; handle: FileHandle }> {
    this.onDisk?.add(this);
    this.#folder ??= mkdtemp(join(tmpdir(), "routeform-"));
    const path = join(await this.#folder, String(this.#handles.length));
    const handle = await open(path, "ax", 0o600);
    this.#handles.push(handle);
    return { path, handle };
  }
}
