// The source names its imports as they will be after the build: `./x.js` for `./x.ts`.
module.exports = (request, options) => {
  const ours = request.startsWith('.') && !options.basedir.includes('node_modules');
  return options.defaultResolver(ours ? request.replace(/\.c?js$/, '') : request, options);
};
