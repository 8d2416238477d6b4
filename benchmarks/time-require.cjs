// Prints the nanoseconds that it takes to load a package. It is a file because with -e, Node loads
// some of its own modules beforehand.
const start = process.hrtime.bigint();
module.require(require.resolve(process.argv[2]));
const time = process.hrtime.bigint() - start;
process.stdout.write(String(time));
