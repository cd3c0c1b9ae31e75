import { start } from './start.ts';

// Not awaited: Electron becomes ready only after this module has been evaluated.
void start();
