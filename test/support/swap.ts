const PLACEHOLDER = '0123456789ABCDEF';

/** Plugs in a phone whose serial many phones share. `swap` puts another such phone in its place. */
export async function phoneWithSharedSerial({ phones }, port = '1-9') {
  const plugIn = async () => {
    const handset = phones.handset(phones.add({}, { serial: PLACEHOLDER, port }));
    await handset.settled();
    return handset;
  };
  const first = await plugIn();
  const swap = () => (phones.remove(first.id), plugIn());
  return { id: `${PLACEHOLDER}@${port}`, first, swap };
}
