import { SlipwayError } from '../errors.ts';
import { type Message, msg } from '../text/message.ts';

const FAILURES = {
  'list a folder': msg('The phone could not list a folder of its data.'),
  'look at a file': msg('The phone could not read a file of its data.'),
  'read a file': msg('The phone could not read a file of its data.'),
  'measure files': msg('The phone could not measure its data.'),
  'pack files': msg('The phone could not pack its data.'),
  'make a folder': msg('The phone could not make a folder in its data.'),
  'store a file': msg('The phone could not store a file in its data.'),
  'delete files': msg('The phone could not delete files of its data.'),
  'start work': msg('The phone could not start the work on its data.'),
};

export type DataRequest = keyof typeof FAILURES;

/** Only the end of the phone's complaint is kept, because its start names the owner's file. */
export function dataRefusal(request: DataRequest, complaint?: string): SlipwayError;
/** For a reason in Slipway's own words. */
export function dataRefusal(request: DataRequest, reason: Message): SlipwayError;
export function dataRefusal(request: DataRequest, complaint: string | Message = ''): SlipwayError {
  const failure = FAILURES[request];
  const reason = typeof complaint === 'string' ? complaint.split(': ').at(-1)?.replace(/\.$/, '') : complaint;
  return new SlipwayError(
    'data-unusable',
    reason ? msg('{failure} The reason: {reason}.', { failure, reason }) : failure,
  );
}
