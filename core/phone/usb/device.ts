/** A device on one of this computer's USB buses. */
export interface BusDevice {
  /** In the form that adb has on Linux: `1-2.3`. */
  readonly port: string;
  /** Differs from one plugging to the next. */
  readonly address: number;
  readonly vendorId: number;
  readonly name?: string;
  readonly serial?: string;
  /** Undefined where they cannot be read. */
  readonly functions?: readonly UsbFunction[];
  /** False where this user has no right to it. */
  readonly mayOpen: boolean;
}

export interface UsbFunction {
  /** Class, subclass and protocol in hex, as udev writes them: `ff4201`. */
  readonly code: string;
  readonly name?: string;
}

export type ListBus = () => Promise<BusDevice[]>;
