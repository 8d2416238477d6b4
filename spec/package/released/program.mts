// A program written against 1.0.0, which uses all that it exported. It stands for those that users
// have: if it stops compiling or passing, mend the library and leave these files as they are.
import './scopes.mjs';
import './paths.mjs';
import './configs.mjs';
import './pipelines.mjs';
import './versions.mjs';
import './disk.mjs';
import './errors.mjs';

console.log('done');
