// Updates every attached phone. With --practice, the phones are simulated.
import { openSlipway } from 'slipway';

await using slipway = await openSlipway({ practice: process.argv.includes('--practice') });

const results = await Promise.all(
  (await slipway.phones()).map(({ serial }) =>
    slipway.update(
      serial,
      { channel: 'stable' },
      { onAttention: ({ instruction }) => console.log(`${serial}: ${instruction}`) },
    ),
  ),
);

for (const { serial, outcome, build, error } of results) {
  console.log(
    error ? `${serial}: ${error.message} ${error.remedy}` : `${serial}: ${outcome}, build ${build}`,
  );
  if (error) process.exitCode = 1;
}
