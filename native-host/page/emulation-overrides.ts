import type { TabCall } from '../call/tab-call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { badInput, codeOf, messageOf } from '../shared/protocol/errors.ts';
import type { Apply, SessionScope } from '../watcher/desired-state.ts';

/** One thing that can be emulated: how to put a value in force, and, given none, how to take it away. */
export interface Override<Values> {
  /** Its name in the watcher's desired state. */
  key: string;
  fields: (keyof Values)[];
  reach: SessionScope;
  apply(values: Partial<Values> | undefined): Apply;
}

/** A set of overrides and their current values, as emulation and throttling each have. */
export class Overrides<Values extends object> {
  private readonly held = new WeakMap<object, Partial<Values>>();

  constructor(
    private readonly name: string,
    private readonly overrides: Override<Values>[],
  ) {}

  valuesOf({ watcher }: TabCall): Partial<Values> {
    return this.held.get(watcher) ?? {};
  }

  words(values: Partial<Values>): string {
    return Object.entries(values)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => (value === true ? key : `${key} ${value}`))
      .join(', ');
  }

  /** All of the values take hold, or none do. */
  async set(call: TabCall, values: Partial<Values>): Promise<Partial<Values>> {
    const before = this.valuesOf(call);
    try {
      await this.put(call, values);
    } catch (error) {
      await this.put(call, before).catch(debugError);
      throw codeOf(error) === 'cdp_error'
        ? badInput(`Chrome refuses that: ${messageOf(error)}`, 'check the values; nothing was changed')
        : error;
    }
    return values;
  }

  private async put(call: TabCall, values: Partial<Values>): Promise<void> {
    const { desired, alterations } = call.watcher;
    for (const { key, fields, reach, apply } of this.overrides) {
      await call.fromPage(
        fields.some((it) => values[it] !== undefined)
          ? desired.set(key, reach, apply(values))
          : desired.unset(key, apply(undefined)),
      );
    }
    this.held.set(call.watcher, values);
    const words = this.words({ ...values, ...('userAgent' in values && values.userAgent ? { userAgent: true } : {}) });
    if (words) alterations.set(this.name, `${this.name}: ${words}`);
    else alterations.delete(this.name);
  }
}
