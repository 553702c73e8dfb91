// node --max-old-space-size=256 child.mjs SHAPE [SIZE]: prints the outcome as JSON.
import { attempt } from './attempt.mjs';
import { BELOW_LIMITS, PAST_LIMITS } from './shapes.mjs';

const [name, size] = process.argv.slice(2);
const shape = (PAST_LIMITS[name] ?? BELOW_LIMITS[name])[1](Number(size));
const start = process.cpuUsage();
const result = await attempt(shape);
const { user, system } = process.cpuUsage(start);
console.log(JSON.stringify({ ...result, milliseconds: (user + system) / 1000 }));
