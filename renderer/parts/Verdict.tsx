import {
  Ban,
  Check,
  CircleArrowUp,
  CircleCheck,
  CircleDashed,
  CircleHelp,
  CirclePause,
  LoaderCircle,
  type LucideIcon,
  OctagonX,
  PackageCheck,
  TriangleAlert,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { Look, Status } from '../status.ts';

const SHAPES: Record<Look, LucideIcon> = {
  idle: CircleDashed,
  ready: CircleArrowUp,
  current: Check,
  working: LoaderCircle,
  paused: CirclePause,
  attention: TriangleAlert,
  done: CircleCheck,
  unconfirmed: CircleHelp,
  staged: PackageCheck,
  failed: OctagonX,
  cancelled: Ban,
};

/** A state by shape, word and colour at once. */
export function Verdict({ look, word }: Pick<Status, 'look' | 'word'>): ReactNode {
  const Shape = SHAPES[look];
  return (
    <span className="verdict" data-look={look}>
      <Shape />
      {word}
    </span>
  );
}
