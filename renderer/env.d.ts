/// <reference types="vite/client" />

interface Window {
  /** Only in Electron, from electron/preload.ts. Empty for a file that is not on a disk. */
  readonly pathOfDroppedFile?: (file: File) => string;
}
