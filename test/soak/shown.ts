import assert from 'node:assert/strict';
import { wipes } from '../../core/order/order.ts';
import { isPlaceholder } from '../../core/phone/identity.ts';
import { presentPhone } from '../../core/status/phone.ts';
import { tilesOf } from '../../core/status/tiles.ts';
import { english, sentences } from '../../core/text/message.ts';
import { changesSystem, hasAllButLastPayload, linesToCome, stateOf, wipesData } from './truth.ts';

// Holds what the cards and tiles say against the simulated phones' own state.

/** The soak's jobs belong to no batch, so a line with none shows them as its own. */
const LINE = { state: 'armed', batch: { id: null }, standings: [] };
const GREEN = ['done', 'current'];

const hasPlaceholder = ({ traits: { serial, recoverySerial, bootloaderSerial } }) =>
  [serial, recoverySerial, bootloaderSerial].some((one) => one && isPlaceholder(one));

/** `began` is the state of `world.phone` before its first job. */
export function checkShown(world, began) {
  const { phones: cards, sightings } = world.monitor.view;
  const tiles = tilesOf(LINE, { phones: cards, sightings, slots: [] }).filter(({ card }) => card);
  for (const { card, status } of [...cards.map((card) => ({ card, status: presentPhone(card) })), ...tiles]) {
    const { look, word, detail, effects, advice } = status;
    const text = english(sentences(word, detail, effects, advice));
    const check = (isTrue, what) => assert.ok(isTrue, `${what}. Shown as ${look}: ${text}`);
    const { stranger } = world;
    const isStranger = stranger && stranger.port === card.port && card.job?.record.outcome !== null;
    if (isStranger) checkStranger(check, look, card, world);
    else checkOwn(check, look, text, card, world, began);
  }
}

function checkStranger(check, look, { build, known }, { stranger, phone }) {
  // Until it has been read, a phone with the very serial of another passes for it.
  const passesForIt =
    build === null && stranger.serial === phone.traits.serial && !isPlaceholder(stranger.serial);
  if (passesForIt) return;
  check(look !== 'done', 'another phone has the result of the one before it');
  check(known.data !== 'wiped' || look === 'failed' || look === 'cancelled', 'another phone is called wiped');
}

function checkOwn(check, look, text, card, { phone, openOrder, firstKey, job: lastJob }, began) {
  const { known, job, state, build } = card;
  // Where a phone shows no serial of its own and no id, as in a bootloader, a later job meets it as a new one.
  const isMetAsNew = job && firstKey && [job, lastJob].some(({ record }) => record.phone !== firstKey);
  if (isMetAsNew && hasPlaceholder(phone) && !GREEN.includes(look)) return;
  const toCome = linesToCome(phone);
  const isUntouched = stateOf(phone).system === began.system;
  const isWhole = phone.systemIsWhole || (phone.upgrading && hasAllButLastPayload(phone));
  // A run that has reached its end may take a moment to restart the phone.
  const wipeWaits = toCome.some(wipesData) && (phone.hasOwnerData || !phone.upgrading);

  if (GREEN.includes(look)) {
    check(isWhole || hasAllButLastPayload(phone), 'a phone with no whole system is green');
    check(!wipeWaits, 'a phone with a waiting wipe is green');
    if (job && wipes(job.record.order)) check(!phone.hasOwnerData, "a phone with its owner's data is green");
  }
  if (look === 'ready' || look === 'current') {
    check(!phone.upgrading, 'recovery is at work, and the card does not say so');
    check(!wipeWaits, 'a wipe waits, and the card does not say so');
    check(phone.systemIsWhole || isUntouched, 'the system is half written, and the card does not say so');
    check(!(openOrder && wipes(openOrder) && phone.hasOwnerData), 'a wipe that was not done is forgotten');
  }
  if (/data was wiped|data was overwritten/.test(text)) check(!phone.hasOwnerData, 'the data is there');
  if (/data is still on the phone/.test(text)) check(phone.hasOwnerData || !openOrder, 'the data is gone');
  if (/system was not changed/.test(text) && job.record.error)
    check(isUntouched || phone.systemIsWhole, 'the system is half written');
  if (state === 'booted' && build !== null && job?.record.outcome !== null && phone.power === 'booted')
    check(build === phone.build, `the phone has build ${phone.build}, not ${build}`);

  // A card that has not told which phone it is knows nothing, and says nothing.
  if (!job && build === null) return;
  if (known.data === 'wiped') check(!phone.hasOwnerData, 'the data is known as wiped, and is there');
  if (known.system !== 'unknown')
    check(isUntouched || isWhole || hasAllButLastPayload(phone), `the system is known as ${known.system}`);
  if (known.system === 'old' && phone.upgrading)
    check(!toCome.some(changesSystem) || job?.record.outcome === 'staged', 'the system is being written');
}
