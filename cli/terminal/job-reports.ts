import type { Job } from '../../core/job/job.ts';
import type { Floor } from '../../core/ledger/floor.ts';
import type { Attention } from '../../core/job/prompts.ts';
import type { Station } from '../../core/station/station.ts';
import { printableLine } from '../../core/text/printable.ts';
import { formatBytes } from '../../core/text/units.ts';
import type { Invocation } from '../invocation.ts';
import { type Board, openBoard } from './board.ts';
import { Styled } from './output.ts';
import { describeResult, describeStage, describeWork, nameOf } from './wording.ts';

/** Shows every job that the station starts from now on: as bars in a terminal, lines in a pipe, or records. */
export async function reportJobs(
  call: Invocation,
  station: Station,
  footer = (): string[] => [],
): Promise<Board> {
  const board = await openBoard(call.out, () => [...barsOf(station.jobs), ...footer()]);
  const label = call.isPractice ? { practice: true } : {};
  reportOutages(board, station.stores.ledger.floor);
  station.started.on((job) => {
    const { serial, progress: reports } = job;
    const name = (): string => nameOf(job.record);
    const said = new Set<unknown>();
    reports.progressed.on((progress) => {
      // In a pipe, one line as each stage begins.
      const entry = reports.timeline.findLast(({ stage }) => stage === progress.stage);
      const size = progress.total ? ` ${formatBytes(progress.total)}` : '';
      const what = progress.partition ? ` ${progress.partition}` : size;
      const isSaid = said.has(progress.partition ?? entry);
      board.print(
        'progress',
        { serial, ...progress },
        board.live || isSaid ? undefined : `${name()}: ${describeStage(progress.stage, job.order)}${what}`,
      );
      said.add(progress.partition ?? entry);
    });
    reports.asked.on((attention) =>
      board.print(
        'attention',
        { serial, ...attention },
        new Styled(
          `${name()}: `,
          Styled.as('yellow', `${attention.title}.`),
          ` ${instructionOf(attention, job)}`,
        ),
      ),
    );
    reports.warned.on((message) =>
      board.print(
        'warning',
        { serial, message },
        new Styled(`${name()}: `, Styled.as('yellow', 'warning:'), ` ${printableLine(message)}`),
      ),
    );
    void job.ended.then((record) => {
      const { outcome, build, confirmed, system, data, flags, error, note, id, batch, port, targetName } =
        record;
      board.print(
        'result',
        {
          serial,
          port,
          outcome,
          build,
          targetName,
          confirmed,
          system,
          data,
          flags,
          wipe: record.wipe,
          backup: record.backup,
          fields: record.fields,
          check: record.check,
          failedHooks: record.failedHooks,
          error,
          note,
          job: id,
          batch,
          ...label,
        },
        describeResult(record),
      );
    });
  });
  return board;
}

function reportOutages(board: Board, floor: Floor | undefined): void {
  floor?.changed.on(() => {
    const { address, problem, waiting } = floor.status;
    if (!problem) return board.print('ledger', { address, waiting }, 'The ledger answers again.');
    const { code, message, remedy } = problem;
    const text = printableLine(` ${message} ${remedy}`);
    board.print(
      'warning',
      { serial: null, code, message, remedy },
      new Styled(Styled.as('yellow', 'warning:'), text),
    );
  });
}

function instructionOf({ instruction, link, needsResume }: Attention, { phone }: Job): string {
  const resume =
    needsResume && `When it is done, run this in another terminal: slipway resume -s ${phone.id}`;
  return [instruction, link, resume].filter(Boolean).join(' ');
}

function barsOf(jobs: readonly Job[]): string[] {
  const width = Math.max(0, ...jobs.map(({ record }) => nameOf(record).length));
  return jobs.flatMap(({ view }) =>
    describeWork(view).map((text, at) => `${(at === 0 ? nameOf(view.record) : '').padEnd(width)}  ${text}`),
  );
}
