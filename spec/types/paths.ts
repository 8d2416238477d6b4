import { BasedPath, Path, posix, VirtualPath, vms, win32 } from 'immutable-scopes';
import { lines, saveSnapshot, slurp, spew, walk } from 'immutable-scopes/node';
import { createReadStream } from 'node:fs';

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

export const url = file.withStem('b').withExtension('.txt').toFileUrl();
url satisfies URL;
export const back: Path[] = [posix.fromFileUrl(url), Path.fromFileUrl(url.href)];
// Every flavor has one type, so a variable that starts as one can hold another.
export let flavor = posix;
flavor = vms;

void spew(url, createReadStream(url));
void spew(file, new Blob(['a']).stream());
void spew(file, lines(file));
// @ts-expect-error These pieces are neither text nor bytes.
void spew(file, walk(file));
