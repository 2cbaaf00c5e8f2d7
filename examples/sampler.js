// Writes N exponential variates with mean 2, as raw float64.  Usage: node sampler.js SEED N
// Math.random cannot be seeded, so the bits come from SHAKE128 of the seed.
const { createHash } = require("node:crypto");

const [seed, n] = process.argv.slice(2).map(Number);
const bits = createHash("shake128", { outputLength: 8 * n }).update(String(seed)).digest();
const draws = Float64Array.from({ length: n }, (_, i) => {
  const uniform = Number(bits.readBigUInt64LE(8 * i) >> 11n) / 2 ** 53;
  return -2 * Math.log1p(-uniform);
});
process.stdout.write(Buffer.from(draws.buffer));
