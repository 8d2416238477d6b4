import { Pipeline } from 'immutable-scopes';

export const ORDER = { qty: 2, unit: 5, rate: 0.5 };

export const invoice = Pipeline.empty()
  .step('price', (s) => ({ net: s.get('qty') * s.get('unit') }))
  .step('tax', (s) => ({ gross: s.get('net') * (1 + s.get('rate')) }))
  .goal('invoice')
  .connect('price', 'tax')
  .connect('tax', 'invoice');

/** The step `only`, which feeds the goal `out`. */
export const single = (action, options?) =>
  Pipeline.empty().step('only', action, options).goal('out').connect('only', 'out');

/** Steps `s0`, `s1`, … that all feed the goal `out`. Each is an action, or what it outputs. */
export const fanIn = (steps, options?) =>
  steps.reduce(
    (pipeline, step, n) =>
      pipeline
        .step(`s${n}`, typeof step === 'function' || step instanceof Pipeline ? step : () => step)
        .connect(`s${n}`, 'out'),
    Pipeline.empty(options).goal('out'),
  );

export const pagesOf = (...paths) => paths.map((path) => ({ path, text: path.toUpperCase() }));

/** The `each` step `html` over `pages`, which feeds the goal `out`. */
export const site = (action, options?) =>
  Pipeline.strict()
    .each('html', 'pages', action, options)
    .goal('out', { from: ['html'] });

/** The error that `promise` is rejected with. */
export const rejection = (promise) =>
  promise.then(
    () => Promise.reject(new Error('Expected a rejection.')),
    (error) => error,
  );
