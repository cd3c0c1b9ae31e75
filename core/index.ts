// The library. All that is exported here is released, and keeps working.
export { type ErrorCode, type Problem, SlipwayError } from './errors.ts';
export { openSlipway } from './library/open.ts';
export type * from './library/backup-types.ts';
export type * from './library/option-types.ts';
export type * from './library/order-types.ts';
export type * from './library/record-types.ts';
export type * from './library/types.ts';
