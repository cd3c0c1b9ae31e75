import { expect, test, vi } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { choosePhones } from '../../../core/proposal/choose.ts';
import { startEach } from '../../../core/proposal/start.ts';
import { UPDATE } from '../../support/practice-story.ts';
import { quickStation } from '../../support/quick-station.ts';

test('where nobody is asked, a job does not wait for another phone to be read', async () => {
  await using station = await quickStation();
  const { phones } = station;
  const [slow, quick] = [phones.add(), phones.add()];
  await Promise.all(phones.handsets.map((handset) => handset.settled()));
  const { promise: answers, resolve: answer } = Promise.withResolvers<void>();
  const open = phones.open.bind(phones);
  vi.spyOn(phones, 'open').mockImplementation((attachment) => {
    const session = open(attachment);
    const read = session.read.bind(session);
    if (attachment.serial === slow) session.read = (signal) => answers.then(() => read(signal));
    return session;
  });

  await using chosen = await choosePhones(station, { order: UPDATE }, { all: true }, never());
  const onJob = ({ ended }) => void ended.then(answer);
  const { jobs } = await startEach(station, chosen, undefined, { onJob });
  expect(jobs.map(({ serial, isRunning }) => [serial, isRunning])).toEqual([
    [slow, true],
    [quick, false],
  ]);
});
