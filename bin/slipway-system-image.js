#!/usr/bin/env node
import { launch } from './launch.js';

await launch('slipway-system-image.js');
