import { BasedPath, Path, posix, VirtualPath, vms, win32 } from 'immutable-scopes';
import { saveSnapshot, slurp, walk } from 'immutable-scopes/node';

const file: Path = posix.dir('/srv').file('a', posix.file('f'));
export const names: string[] = file.segments.toArray();
export const converted: Path = file.as(win32, { volumes: { '/srv': 'D:' } });
export const text: Promise<string> = slurp(file);
export const bytes: Promise<Uint8Array> = slurp(file, { encoding: null });
export const saved: Promise<void> = saveSnapshot(file, file);
export const unix: string = vms.unixify('d:[a]');

// @ts-expect-error A flavor is an object, not its name.
file.as('win32');
// @ts-expect-error Only vms has this conversion.
posix.unixify('a');
// @ts-expect-error Text would not say whether it is a file or a directory.
BasedPath.from({ path: 'a.c', base: 'src' });
// @ts-expect-error A virtual path goes to the disk as its physical text.
void slurp(VirtualPath.from());
// @ts-expect-error There is no such order.
walk(file, { order: 'depth' });
// @ts-expect-error A path cannot be changed.
file.isDir = true;
