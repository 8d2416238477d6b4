import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { projectRoot } from '../../../support/child';

/** A real process that runs `program` on the built package. `printed` is its lines so far. */
export function started(program) {
  const child = spawn(process.execPath, ['--input-type=module', '--eval', program], {
    cwd: projectRoot,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  let output = '';
  child.stdout.on('data', (data) => (output += data));
  return { child, ended: once(child, 'close'), printed: () => output.split('\n').slice(0, -1) };
}

/** The process kills itself once a handle has written `share` of the next text, so it holds the lock. */
export const dieInWrite = (share) => `
  const { open } = await import('node:fs/promises');
  const handle = await open(process.execPath);
  const FileHandle = Object.getPrototypeOf(handle), { writeFile } = FileHandle;
  FileHandle.writeFile = async function (text) {
    await writeFile.call(this, text.slice(0, text.length * ${share}));
    process.kill(process.pid, 'SIGKILL');
  };`;
