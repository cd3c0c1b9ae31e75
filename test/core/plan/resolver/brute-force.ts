const MiB = 2 ** 20;

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** Lists every candidate, as the phone's own client does. */
function everyPath(images, build, filter) {
  const onwards = (path) => {
    const next = images.filter(({ type, base }) => type === 'delta' && base === path.at(-1).version);
    return next.length ? next.flatMap((image) => onwards([...path, image])) : [path];
  };
  const fulls = images.filter(
    ({ type, version, minversion }) => type === 'full' && version > build && minversion <= build,
  );
  const deltas = images.filter(({ type, base }) => type === 'delta' && base === build);
  if (filter === 'full') return fulls.map((image) => [image]);
  return [...deltas, ...(filter ? [] : fulls)].flatMap((image) => onwards([image]));
}

/** Every candidate with its measures, and those that tie for first place. */
export function bruteForce(images, { build, filter, policy, phase }) {
  const paths = everyPath(images, build, filter);
  const sizeOf = (path) => sum(path.map(({ size }) => size));
  const highest = Math.max(...paths.map((path) => path.at(-1).version));
  const smallest = Math.min(...paths.map(sizeOf));
  const candidates = paths.map((path) => {
    const { version, phasedPercentage } = path.at(-1);
    const [size, short] = [sizeOf(path), highest - version];
    const reboots = sum(path.map(({ bootme }, at) => Number(bootme || at === path.length - 1)));
    const score =
      100 * sum(path.map(({ bootme }) => Number(bootme))) +
      Math.floor((size - smallest) / MiB) +
      9001 * short;
    const rank = { weighted: [score], smallest: [short, size], 'fewest-reboots': [short, reboots, size] }[
      policy
    ];
    const heldBack = phasedPercentage === 0 || phasedPercentage < phase(highest);
    return { images: path, size, reboots, score, heldBack, rank };
  });
  const compare = (a, b) => a.rank.map((value, at) => value - b.rank[at]).find(Boolean) ?? 0;
  const offered = candidates.filter(({ heldBack }) => !heldBack).sort(compare);
  return { candidates, winners: offered.filter((candidate) => compare(candidate, offered[0]) === 0) };
}
