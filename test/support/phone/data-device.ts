import { closeSync, openSync, readFileSync, readSync, truncateSync, writeFileSync, writeSync } from 'node:fs';
import type { RawDevice } from '../../../core/practice/storage.ts';

const MAGIC = Buffer.from('ext4');
const REMNANT = 'What the owner once stored';

/** The block device under /data, as a sparse file that real `dd` overwrites. The owner's remnant is at its very end. */
export class FileDevice implements RawDevice {
  readonly file: string;

  constructor(file: string, bytes: number) {
    this.file = file;
    writeFileSync(file, MAGIC);
    truncateSync(file, bytes);
    this.#use((descriptor) => writeSync(descriptor, REMNANT, bytes - REMNANT.length));
  }

  get hasFileSystem() {
    const start = Buffer.alloc(MAGIC.length);
    this.#use((descriptor) => readSync(descriptor, start));
    return start.equals(MAGIC);
  }

  get holdsOwnerData() {
    return readFileSync(this.file).includes(REMNANT);
  }

  format() {
    this.#use((descriptor) => writeSync(descriptor, MAGIC));
  }

  #use(work: (descriptor: number) => unknown) {
    const descriptor = openSync(this.file, 'r+');
    try {
      work(descriptor);
    } finally {
      closeSync(descriptor);
    }
  }
}
