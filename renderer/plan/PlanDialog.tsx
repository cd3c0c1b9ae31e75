import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import type { UpdateOrder } from '../../core/order/order.ts';
import { plural } from '../../core/text/units.ts';
import { orderFor, update } from '../bench/commands.ts';
import { Answer } from '../parts/Answer.tsx';
import { ConsentDialog } from '../parts/ConsentDialog.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { SelectField } from '../parts/fields.tsx';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { useAction } from '../station/action.ts';
import { useQuery } from '../station/query.ts';
import { nameOf } from '../wording.ts';
import { PlanChoices } from './PlanChoices.tsx';
import { PlanReport } from './PlanReport.tsx';

interface Props {
  readonly phones: readonly PhoneCard[];
  readonly initial?: UpdateOrder;
  readonly onClose: () => void;
}

/** One order for some phones, with what it would do to any one of them. */
export function PlanDialog({ phones, initial = { kind: 'update' }, onClose }: Props): ReactNode {
  const [order, setOrder] = useState(initial);
  const [serial, setSerial] = useState(phones[0]?.serial ?? '');
  const [asking, setAsking] = useState(false);
  const { busy, problem, run } = useAction();
  const card = phones.find((phone) => phone.serial === serial);
  // What is typed a letter at a time does not change the path, so it is not asked about.
  const typed = { password: undefined, deviceTarball: undefined, customTarball: undefined };
  const preview = useQuery('POST /plan', card && { serial, order: { ...orderFor(card, order), ...typed } });
  if (!card) return null;

  const alone = phones.length === 1;
  const whom = alone ? nameOf(card) : plural(phones.length, 'phone');
  const swaps = Boolean(order.deviceTarball ?? order.customTarball);
  const failure = preview.data?.checks.find(({ status }) => status === 'fail');
  const hasWork = preview.data && (preview.data.plan.target !== null || order.wipe || swaps);
  // With several phones, one that cannot go fails by itself and does not hold back the rest.
  const blocked = alone && (preview.loading || !hasWork || failure !== undefined);
  const start = async (consent?: string): Promise<void> => {
    await update(phones, order, consent);
    onClose();
    location.hash = 'bench';
  };
  const proposed = card.offer?.suggested ? `${card.offer.channel} (proposed)` : undefined;
  const footer = (
    <>
      <ProblemNote problem={problem} />
      <p className="grow muted">
        {failure
          ? `Preflight fails: ${failure.detail}`
          : swaps && 'Local tarballs replace those of a full image, and are checked when the job starts.'}
      </p>
      <button onClick={onClose}>Cancel</button>
      <button
        className={order.wipe ? 'danger' : 'primary'}
        disabled={blocked || busy}
        onClick={() => (order.wipe ? setAsking(true) : run(start))}
      >
        {order.wipe ? 'Wipe and install…' : order.noApply ? 'Stage' : 'Install'}
      </button>
    </>
  );
  return (
    <>
      <Dialog wide title={`Plan for ${whom}`} footer={footer} onClose={onClose}>
        <div className="plan">
          <div className="stack">
            <PlanChoices
              order={order}
              model={card.model ?? undefined}
              ownChannel={alone ? (proposed ?? `Its own: ${card.channel ?? 'none'}`) : "Each phone's own"}
              images={preview.data?.images ?? []}
              onChange={(part) => setOrder({ ...order, ...part })}
            />
          </div>
          <div className="stack" aria-busy={preview.loading}>
            {!alone && (
              <SelectField label="Show the plan of" value={serial} onChange={setSerial}>
                {phones.map((phone) => (
                  <option key={phone.serial} value={phone.serial}>
                    {nameOf(phone)}
                  </option>
                ))}
              </SelectField>
            )}
            <Answer query={preview} waiting="Reading the phone and the server…">
              {(data) => <PlanReport preview={data} />}
            </Answer>
          </div>
        </div>
      </Dialog>
      {asking && (
        <ConsentDialog
          title={`Wipe ${whom}`}
          lead="Along with the install, this wipes:"
          verb="Wipe and install"
          phones={phones}
          onConsent={start}
          onClose={() => setAsking(false)}
        />
      )}
    </>
  );
}
