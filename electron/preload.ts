// Runs in the page's sandbox, before the page. This one function is all that the page gets from Electron.
import { contextBridge, webUtils } from 'electron';

contextBridge.exposeInMainWorld('pathOfDroppedFile', (file: File): string => webUtils.getPathForFile(file));
