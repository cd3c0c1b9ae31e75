import { type Command, Option } from 'commander';
import { type Fields, OUTCOMES } from '../../core/ledger/record.ts';
import { type Language, LANGUAGE_TAGS } from '../../core/text/languages.ts';
import type * as Files from '../actions/files.ts';
import type * as Actions from '../actions/history.ts';
import { examples, wholeNumber } from '../flags.ts';
import { field, time } from '../record-flags.ts';
import { act } from '../run.ts';

const actions = (): Promise<typeof Actions> => import('../actions/history.ts');

const files = (): Promise<typeof Files> => import('../actions/files.ts');

const languageOption = (): Option =>
  new Option('--language <tag>', 'the language of the page').choices(LANGUAGE_TAGS);

export function defineHistory(program: Command): void {
  program.commandsGroup('Records:');
  program
    .command('history [words...]')
    .description('list, search or export past jobs, newest first')
    .option('-s, --serial <serial>', 'show only the jobs of this phone')
    .option('--batch <id>', 'show only the jobs of this batch')
    .option('--station <name>', 'show only the jobs of this station')
    .addOption(new Option('--outcome <outcome>', 'show only the jobs that ended like this').choices(OUTCOMES))
    .option('--since <time>', 'show only what began on or after this day or time', time('start'))
    .option('--until <time>', 'show only what began up to this day or time', time('end'))
    .addOption(
      new Option(
        '--changes',
        'show who changed settings, hooks, servers, orders and batches, in place of jobs',
      ).conflicts(['serial', 'batch', 'outcome', 'export']),
    )
    .option(
      '--limit <count>',
      'show at most this many; default: 50 in a table, otherwise all',
      wholeNumber(1),
    )
    .option('--export <file>', 'write a .csv, .xlsx or .json file')
    .addHelpText(
      'after',
      examples(
        'slipway history sargo failed',
        'slipway history --changes --since 2026-03-02',
        'slipway history --batch 2026-03-02-5fa1c0 --export batch.csv',
      ),
    )
    .action(
      act(
        async (
          call,
          words: string[],
          { export: file, ...flags }: Actions.HistoryFlags & { export?: string },
        ) =>
          file === undefined
            ? (await actions()).history(call, words, flags)
            : (await files()).saveExport(call, file, { ...flags, search: words.join(' ') }),
      ),
    );

  program
    .command('log')
    .argument('<job>', "a job's id, from the history", wholeNumber(1))
    .description("print a job's recovery log")
    .addHelpText('after', examples('slipway log 42'))
    .action(act(async (call, id: number) => (await actions()).log(call, id)));

  program
    .command('certificate')
    .argument('<job>', "a job's id, from the history", wholeNumber(1))
    .argument('<file>', 'the .html file to write')
    .description('write a page to print that says what a job did, and how that was verified')
    .addOption(languageOption())
    .addHelpText('after', examples('slipway certificate 42 certificate.html --language de'))
    .action(
      act(async (call, id: number, file: string, { language }: { language?: Language }) =>
        (await files()).savePage(call, file, { kind: 'certificate', job: id, language }),
      ),
    );

  program
    .command('field')
    .argument('<job>', "a job's id, from the history", wholeNumber(1))
    .argument('<fields...>', 'each as NAME=VALUE; NAME= removes one', field)
    .description('attach an IMEI, a ticket or another field to a job that runs or has ended')
    .addHelpText('after', examples('slipway field 42 imei=490154203237518 ticket=1234'))
    .action(act(async (call, id: number, fields: Fields) => (await actions()).setFields(call, id, fields)));

  program
    .command('support-bundle <serial> <file>')
    .description("save a phone's last jobs and its own logs as a .tar.xz; the phone is not restarted")
    .addHelpText('after', examples('slipway support-bundle 0123ABCD support.tar.xz'))
    .action(
      act(async (call, serial: string, file: string) => (await actions()).saveBundle(call, serial, file)),
    );

  const batch = program
    .command('batch')
    .description("list, end and report the line's batches")
    .addHelpText(
      'after',
      examples('slipway batch list', 'slipway batch report 2026-03-02-5fa1c0 report.html'),
    );
  batch
    .command('list', { isDefault: true })
    .description('list the batches, newest first')
    .option('--station <name>', 'count only the jobs of this station')
    .action(act(async (call, flags: { station?: string }) => (await actions()).batches(call, flags.station)));
  batch
    .command('end <id>')
    .description('end a batch; every line that runs it stops, and the next begins a new one')
    .action(act(async (call, id: string) => (await actions()).endBatch(call, id)));
  batch
    .command('certificates <id> <file>')
    .description("write the certificates of a batch's phones as one .html file to print")
    .addOption(languageOption())
    .action(
      act(async (call, id: string, file: string, { language }: { language?: Language }) =>
        (await files()).savePage(call, file, { kind: 'certificates', batch: id, language }),
      ),
    );
  batch
    .command('report <id> <file>')
    .description("write a batch's report as an .html page to print")
    .addOption(languageOption())
    .action(
      act(async (call, id: string, file: string, { language }: { language?: Language }) =>
        (await files()).savePage(call, file, { kind: 'report', batch: id, language }),
      ),
    );
}
