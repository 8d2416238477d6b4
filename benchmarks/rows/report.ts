import { computed, signal } from 'alien-signals';
import { Map as ImmutableMap } from 'immutable';
import { Pipeline } from 'immutable-scopes';
import { cycle, scattered, times } from '../inputs.js';
import { row, type Row, type Side } from '../row.js';

// A report on orders: those that are open, a line for each, the open ones by region, and their total.

interface Order {
  readonly id: string;
  readonly region: string;
  readonly quantity: number;
  readonly cents: number;
  readonly isOpen: boolean;
}

const ordersOf = (size: number): Order[] =>
  times(size, (n) => ({
    id: `order-${n}`,
    region: `region-${n % 47}`,
    quantity: 1 + (n % 5),
    cents: 100 + (n % 900),
    isOpen: n % 10 !== 9,
  }));

const amountOf = ({ quantity, cents }: Order): number => quantity * cents;
const lineOf = (order: Order): string => `${order.id}: ${(amountOf(order) / 100).toFixed(2)}`;
const edited = (order: Order): Order => ({ ...order, quantity: order.quantity + 1 });

/** Goes round a hundred open orders, by index. */
const picker = (orders: readonly Order[]): (() => number) =>
  cycle(scattered(120, orders.length).filter((at) => orders[at]!.isOpen));

const report = Pipeline.strict<{ orders: ImmutableMap<string, Order> }>()
  .filter('open', 'orders', (order) => order.isOpen)
  .each('lines', 'open', lineOf, { from: ['open'] })
  .groupBy('regions', 'open', (order) => order.region, { from: ['open'] })
  .reduce(
    'total',
    'open',
    { map: amountOf, combine: (a, b) => a + b, empty: 0 },
    { from: ['open'] },
  )
  .goal('report', { from: ['lines', 'regions', 'total'] });

const mapOf = (orders: readonly Order[]): ImmutableMap<string, Order> =>
  ImmutableMap(orders.map((order): [string, Order] => [order.id, order]));

const pipeline =
  (isRerun: boolean): Side<Order[]> =>
  (given) => {
    let orders = mapOf(given);
    let previous = isRerun ? report.run({ orders }) : undefined;
    const next = picker(given);
    return () => {
      const { id } = given[next()]!;
      orders = orders.set(id, edited(orders.get(id)!));
      const run = report.run({ orders }, { previous });
      if (isRerun) previous = run;
      const { lines, regions, total } = run.outputs.report;
      return [lines.size, regions.size, total];
    };
  };

function grouped<T>(items: readonly T[], regionOf: (item: T) => string): Map<string, T[]> {
  const regions = new Map<string, T[]>();
  for (const item of items) {
    const region = regionOf(item);
    const group = regions.get(region);
    if (group) group.push(item);
    else regions.set(region, [item]);
  }
  return regions;
}

const plainLoop: Side<Order[]> = (given) => {
  const [orders, next] = [[...given], picker(given)];
  return () => {
    const at = next();
    orders[at] = edited(orders[at]!);
    const open = orders.filter((order) => order.isOpen);
    const total = open.reduce((sum, order) => sum + amountOf(order), 0);
    return [open.map(lineOf).length, grouped(open, (order) => order.region).size, total];
  };
};

/** The same outputs as ours, from Immutable's own methods. */
const immutableMethods: Side<Order[]> = (given) => {
  let orders = mapOf(given);
  const next = picker(given);
  return () => {
    const { id } = given[next()]!;
    orders = orders.set(id, edited(orders.get(id)!));
    const open = orders.filter((order) => order.isOpen);
    const total = open.reduce((sum, order) => sum + amountOf(order), 0);
    return [open.map(lineOf).size, open.groupBy((order) => order.region).size, total];
  };
};

/** Each fact about an order is computed apart, so an edit of its quantity leaves the open list and the regions alone. */
const signals =
  (hasTotal: boolean): Side<Order[]> =>
  (given) => {
    const items = given.map((first) => {
      const order = signal(first);
      return {
        order,
        isOpen: computed(() => order().isOpen),
        region: computed(() => order().region),
        amount: computed(() => amountOf(order())),
        line: computed(() => lineOf(order())),
      };
    });
    const open = computed(() => items.filter(({ isOpen }) => isOpen()));
    const regions = computed(() => grouped(open(), ({ region }) => region()));
    const total = computed(() => open().reduce((sum, { amount }) => sum + amount(), 0));
    for (const { line } of hasTotal ? open() : items) line();
    const next = picker(given);
    return () => {
      const { order, line } = items[next()]!;
      order(edited(order()));
      const text = line();
      return hasTotal ? [open().length, regions().size, total()] : text;
    };
  };

const lines = Pipeline.strict<{ orders: ImmutableMap<string, Order> }>()
  .each('lines', 'orders', lineOf)
  .goal('report', { from: ['lines'] });

const linesAlone: Side<Order[]> = (given) => {
  let orders = mapOf(given);
  let previous = lines.run({ orders });
  const next = picker(given);
  return () => {
    const { id } = given[next()]!;
    orders = orders.set(id, edited(orders.get(id)!));
    previous = lines.run({ orders }, { previous });
    return previous.outputs.report.lines.get(id);
  };
};

const LOOP = 'a plain loop over an array';
const SIGNALS = 'alien-signals';
const common = {
  size: 200_000,
  scaleFrom: 20_000,
  input: ordersOf,
  operations: 1,
  ours: pipeline(true),
};

export const reportRows: Row[] = [
  row({
    ...common,
    id: '33',
    work: '`filter`, `each`, `groupBy` and `reduce` over an Immutable Map of 200,000, one changed',
    essence: (result) => (result as number[])[1],
    rivals: [{ name: 'the same with 2,000', is: { size: 2000 }, target: { better: 0.33 } }],
  }),
  row({
    ...common,
    id: '34',
    work: 'a report on 200,000 orders in an Immutable Map, one changed',
    rivals: [{ name: LOOP, is: plainLoop, target: { better: 20 } }],
  }),
  row({
    ...common,
    id: '35a',
    work: 'the same, against a signal for each order',
    rivals: [{ name: SIGNALS, isLibrary: true, is: signals(true), target: { better: 1 } }],
  }),
  row({
    ...common,
    id: '35b',
    work: 'that report on 200 orders',
    size: 200,
    scaleFrom: 200,
    rivals: [
      { name: SIGNALS, isLibrary: true, is: signals(true) },
      { name: LOOP, is: plainLoop },
    ],
  }),
  row({
    ...common,
    id: '35c',
    work: '`each` alone over 200,000 orders, reading the one line that changed',
    ours: linesAlone,
    rivals: [{ name: SIGNALS, isLibrary: true, is: signals(false) }],
  }),
  row({
    ...common,
    id: '36',
    work: 'the first, full run of the report on 200,000',
    ours: pipeline(false),
    rivals: [
      { name: LOOP, is: plainLoop, target: { better: 0.1 } },
      { name: "Immutable's own methods", is: immutableMethods },
    ],
  }),
];
