// Prints the nanoseconds that it takes to load a package and, given a config file, to read a key of
// that with it. It is a file because with -e, Node loads some of its own modules beforehand.
const [name, file] = process.argv.slice(2);
const start = process.hrtime.bigint();
const api = module.require(require.resolve(name));
if (file) {
  const config = name === 'nconf' ? api.file(file) : api.loadConfigSync(file);
  if (config.get('port') !== 80) throw new Error(`${name} did not read the file.`);
}
const time = process.hrtime.bigint() - start;
process.stdout.write(String(time));
