import { describe, expect, test } from 'vitest';
import { never } from '../../../../core/async/wait.ts';
import { MiB } from '../../../../core/limits.ts';
import { AdbSession } from '../../../../core/phone/adb/session.ts';
import { AdbStagingDir } from '../../../../core/phone/adb/staging-dir.ts';
import { writeFiles } from '../../../support/files.ts';
import { lacks } from '../../../support/programs.ts';
import { scratch } from '../../../support/scratch.ts';
import { holdUpgrade } from '../../../support/story.ts';
import { noise } from '../../../support/tree/tarball.ts';
import { Tree } from '../../../support/tree/tree.ts';
import { attached, seen, upload } from './attached.ts';

const go = never();
const COMMANDS = Buffer.from('format system\nupdate a a.asc\nmount system\n');
const methodsOf = ({ prototype }) =>
  Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor');

/** Sends a phone every request that Slipway has: booted, in a recovery at work, and in an idle one. */
async function answersOf(programs, archiveMaster) {
  const { handset, phones, session } = await attached({
    programs,
    archiveMaster,
    halium: 9,
    machineId: 'abc',
    recoveryCache: 'unmounted',
  });
  const answers = [];
  async function ask(target, name, ...words) {
    const answer = await target[name](...words, go);
    answers.push({
      name,
      answer: answer?.stagingDir ? { ...answer, stagingDir: 0, clock: answer.clock > 1e9 } : answer,
    });
    return answer;
  }
  async function stage() {
    const { stagingDir } = await ask(session(), 'read');
    const files = [upload('large', noise(MiB + 1)), upload('ubuntu_command.new', COMMANDS)];
    await ask(stagingDir, 'inspect');
    await ask(stagingDir, 'mount');
    await ask(stagingDir, 'prepare', '0123456789abcdef');
    for (const file of files) await ask(stagingDir, 'push', file);
    await ask(stagingDir, 'readBack', files);
    await ask(stagingDir, 'commit');
    await ask(session(), 'read');
    await ask(stagingDir, 'list');
    return stagingDir;
  }

  writeFiles(handset.disk.system, { 'etc/system-image/config.d/1 é.ini': '[service]\nbuild_number: 8' });
  await ask(session(), 'rootKeyring');
  await stage();
  const upgrade = holdUpgrade(handset, 'mount');
  await ask(session(), 'reboot', 'recovery');
  await Promise.all([seen(phones, handset, 'recovery'), upgrade.reached]);
  await ask(session(), 'probe');
  await ask((await ask(session(), 'read')).stagingDir, 'clear', ['large']);

  const { connection } = phones.find(handset.serial);
  await handset.reboot('recovery');
  await phones.changed.until(
    () => ![undefined, connection].includes(phones.find(handset.serial)?.connection),
    go,
  );
  await seen(phones, handset, 'recovery');
  await ask(await stage(), 'clear', ['large']);
  await ask(session(), 'run', ['basename', "/a/it's"]);
  await ask(session(), 'hostKey');
  await ask(session(), 'powerOff');
  expect(handset.mode).toBe('off');
  // Each phone's serial is its own address.
  for (const { answer } of answers)
    if (answer?.hardwareSerial === handset.serial) answer.hardwareSerial = 'own';
  return answers;
}

describe.skipIf(lacks('adb', 'busybox', 'toybox', 'gpg', 'tar', 'xz'))('every script', () => {
  test("gets the same answers from BusyBox's programs and from toybox's", async () => {
    const { archiveMaster } = await Tree.create(scratch());
    const [busybox, toybox] = await Promise.all(
      ['busybox', 'toybox'].map((box) => answersOf(box, archiveMaster)),
    );
    expect(new Set(busybox.map(({ name }) => name))).toEqual(
      new Set([AdbSession, AdbStagingDir].flatMap(methodsOf)),
    );
    expect(toybox).toEqual(busybox);

    const of = (wanted) => busybox.flatMap(({ name, answer }) => (name === wanted ? [answer] : []));
    expect(of('read')[0]).toMatchObject({ battery: 80, installed: { machineId: 'abc' } });
    expect(of('probe')).toMatchObject([
      { upgrader: { running: true, log: expect.stringContaining('Skipping') } },
    ]);
    expect(of('inspect').map(({ condition }) => condition)).toEqual(['usable', 'unmounted']);
    expect(of('prepare')).toMatchObject([
      { condition: 'usable' },
      { condition: 'usable', systemBytes: expect.any(Number) },
    ]);
    expect(of('readBack').map(({ size }) => size)).toEqual([2, 2]);
    expect(of('push').filter(Boolean)).toEqual(of('readBack').map((digests) => digests.get('large')));
    expect(of('run')).toEqual([{ status: 0, output: "it's" }]);
    expect(of('clear')).toEqual(['at-work', 'removed']);
  });
});
