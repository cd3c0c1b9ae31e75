import { BENCH_PROGRAMS, startBench } from '../../support/bench.ts';
import { BUS_PROGRAMS, startBus } from '../../support/bus.ts';

export const SERVED_PROGRAMS = [...BUS_PROGRAMS, ...BENCH_PROGRAMS];

/** A bus beside a bench whose one phone has build 1, and whose server has a full build 2. */
export async function startServed() {
  await using parts = new AsyncDisposableStack();
  const bench = parts.use(await startBench());
  const [[image], phone] = await Promise.all([
    bench.tree.publish({ version: 2 }),
    bench.addPhone({ stepMs: 50 }),
  ]);
  const bus = parts.use(await startBus({ moreEnv: bench.env }));
  const owned = parts.move();

  /** Holds payloads halfway, until the result is called. */
  function stall() {
    const { promise: resume, resolve } = Promise.withResolvers<void>();
    bench.server.fault = ({ path }) => path === image.files[0].path && { silentAfter: 100_000, resume };
    return resolve;
  }

  return {
    bench,
    bus,
    phone,
    image,
    stall,
    ...bus.service,
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}

export const names = (signals) => [...new Set(signals.map(([name]) => name))];
