// Measures one row and prints its findings as JSON. To profile a row:
// NODE_ENV=production node --expose-gc --cpu-prof benchmarks/.build/worker.mjs alone 9a
import { alone, compare, scale } from './measure.js';
import { rows } from './rows/index.js';

const [mode, id] = process.argv.slice(2);
const row = rows.find((candidate) => candidate.id === id)!;
console.log(JSON.stringify(await { alone, compare, scale }[mode as 'compare'](row)));
