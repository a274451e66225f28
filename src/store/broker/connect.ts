import type { Connection, StoreContext } from '../contract/index.js';
import { Broker } from './broker.js';
import type { Carrier } from './carrier.js';
import type { Names } from './names.js';
import { withState } from './with-state.js';
import { withoutState } from './without-state.js';

export async function connectBroker(
  { state, ...context }: StoreContext,
  open: (names: Names) => Carrier,
): Promise<Connection> {
  const broker = new Broker(context, open);
  try {
    await broker.carrier.reach();
    return state ? withState(broker, await state.connect(context)) : withoutState(broker);
  } catch (error) {
    await broker.carrier.close();
    throw error;
  }
}
